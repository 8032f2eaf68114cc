using SahFast.DataFiles.Cells;

namespace SahFast.DataFiles.Parquet;

/// <summary>A group or column of the schema's tree, which puts its values together again from their levels.</summary>
internal sealed class SchemaNode
{
    private const int MaxDepth = 32;
    private const long Optional = 1;
    private const long Repeated = 2;

    private readonly ThriftStruct _element;
    private readonly List<SchemaNode> _children = [];
    private readonly int _definition;
    private readonly int _repetition;
    private readonly bool _isListLevel;

    private SchemaNode(ThriftStruct element, SchemaNode? parent, Queue<ThriftStruct> rest, List<Leaf> leaves, int depth)
    {
        _element = element;
        Name = "";
        if (parent is not null)
        {
            _definition = parent._definition + (element.Number(3) is Optional or Repeated ? 1 : 0);
            _repetition = parent._repetition + (IsRepeated ? 1 : 0);
            _isListLevel = parent.IsList;
            Name = parent.IsList || (parent._isListLevel && parent._element.Number(5) == 1)
                ? parent.Name
                : $"{parent.Name}{(depth > 1 ? "." : "")}{OwnName}";
        }

        FirstLeaf = leaves.Count;
        long children = element.Number(5) ?? 0;
        Damage.Unless(children >= 0 && depth <= MaxDepth, "its schema is not a tree");
        if (children == 0 && depth > 0)
        {
            leaves.Add(new Leaf(Name, element, _definition, _repetition));
        }

        for (long child = 0; child < children; child++)
        {
            Damage.Unless(rest.Count > 0, "its schema is not a tree");
            _children.Add(new SchemaNode(rest.Dequeue(), this, rest, leaves, depth + 1));
        }

        Leaves = leaves.Count - FirstLeaf;
    }

    /// <summary>Its path, joined by dots, without the levels that only spell a list.</summary>
    public string Name { get; }

    public int FirstLeaf { get; }

    public int Leaves { get; }

    /// <summary>The nodes below this one that have one value a row.</summary>
    public IEnumerable<SchemaNode> Members => _children.SelectMany(child =>
        child.IsRepeated || child.IsList || child.IsMap ? [child] : child.Members.Prepend(child));

    private string OwnName => _element.Text(4) ?? "";

    private bool IsRepeated => _element.Number(3) == Repeated;

    private bool IsList => _element.Number(6) == 3 || _element.Child(10)?.Child(3) is not null;

    private bool IsMap => _element.Number(6) is 1 or 2 || _element.Child(10)?.Child(2) is not null;

    /// <summary>The root of a schema, which lists its tree depth first.</summary>
    public static SchemaNode Parse(ThriftStruct[] schema, List<Leaf> leaves)
    {
        Damage.Unless(schema.Length > 0, "it has no schema");
        return new SchemaNode(schema[0], null, new Queue<ThriftStruct>(schema[1..]), leaves, depth: 0);
    }

    /// <summary>Takes this node's next <see cref="Cell"/> from the cursors of the schema's leaves.</summary>
    public object? Read(LeafCursor[] cursors)
    {
        LeafCursor first = cursors[FirstLeaf];
        if (first.Definition < _definition)
        {
            Array.ForEach(cursors[FirstLeaf..(FirstLeaf + Leaves)], cursor => cursor.Take());
            return IsRepeated ? new List<object?>() : null;
        }

        if (!IsRepeated)
        {
            return ReadPresent(cursors);
        }

        List<object?> items = [];
        do
        {
            items.Add(ReadPresent(cursors));
        }
        while (first.Repetition == _repetition);
        return items;
    }

    private object? ReadPresent(LeafCursor[] cursors)
    {
        // In the lists of older writers the repeated group is itself the element, as its name shows.
        bool onlyWraps = _isListLevel && OwnName != "array" && !OwnName.EndsWith("_tuple", StringComparison.Ordinal);
        switch (_children)
        {
            case []:
                return cursors[FirstLeaf].Take();
            case [var only] when onlyWraps || (IsList && only.IsRepeated):
                return only.Read(cursors);
            case [{ IsRepeated: true, _children.Count: 2 } pairs] when IsMap:
                var map = new OrderedDictionary<string, object?>();
                foreach (var pair in ((List<object?>)pairs.Read(cursors)!).OfType<OrderedDictionary<string, object?>>())
                {
                    map[Cell.TextOf(pair.GetAt(0).Value ?? "")] = pair.GetAt(pair.Count - 1).Value;
                }

                return map;
            default:
                var members = new OrderedDictionary<string, object?>();
                _children.ForEach(child => members[child.OwnName] = child.Read(cursors));
                return members;
        }
    }
}
