using Microsoft.Extensions.VectorData;
using SahFast.VectorData;
using SentenceSearch;

Dictionary<string, string> options = new()
{
    ["--file"] = Path.Combine(AppContext.BaseDirectory, "sentences.txt"),
    ["--store"] = Path.Combine(AppContext.BaseDirectory, "store"),
    ["--topic"] = "",
};
for (; args is [string name, string value, ..] && options.ContainsKey(name); args = args[2..])
{
    options[name] = value;
}

if (args.Any(argument => argument.StartsWith("--", StringComparison.Ordinal)))
{
    Console.Error.WriteLine("usage: SentenceSearch [--file TEXT] [--store FOLDER] [--topic TOPIC] [QUESTION...]");
    return 2;
}

try
{
    Sentence[] wanted = [.. Sentence.Read(options["--file"]).DistinctBy(sentence => sentence.Text)];
    using var generator = new MiniLmGenerator();
    using var store = new SahFastVectorStore(options["--store"], new SahFastVectorStoreOptions { EmbeddingGenerator = generator });
    SahFastCollection<string, Sentence> sentences = store.GetCollection<string, Sentence>(Path.GetFullPath(options["--file"]));
    await sentences.EnsureCollectionExistsAsync();
    await Synchronize(sentences, wanted);

    string topic = options["--topic"];
    var search = new VectorSearchOptions<Sentence> { Filter = sentence => topic == "" || sentence.Topic == topic };
    foreach (string question in args.Length > 0 ? args : ["my laptop won't turn on", "how do I stop onions making me cry?"])
    {
        Console.WriteLine($"\n{question}");
        await foreach (VectorSearchResult<Sentence> hit in sentences.SearchAsync(question, top: 3, search))
        {
            Console.WriteLine($"  {hit.Score,5:0.00}  {hit.Record.Text}");
        }
    }

    return 0;
}
catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or VectorStoreException)
{
    Console.Error.WriteLine(exception.Message);
    return 1;
}

// The store outlasts the run, so only new and changed lines are embedded.
static async Task Synchronize(SahFastCollection<string, Sentence> sentences, Sentence[] wanted)
{
    Dictionary<string, string> topics = await sentences.GetAsync(_ => true, top: int.MaxValue)
        .ToDictionaryAsync(sentence => sentence.Text, sentence => sentence.Topic);
    await sentences.DeleteAsync(topics.Keys.Except(wanted.Select(sentence => sentence.Text)));

    Sentence[] fresh = Array.FindAll(wanted, sentence => topics.GetValueOrDefault(sentence.Text) != sentence.Topic);
    Console.WriteLine($"{wanted.Length} sentences, {fresh.Length} of them new");
    foreach (Sentence[] batch in fresh.Chunk(256))
    {
        await sentences.UpsertAsync(batch);
    }

    // A short program would otherwise end before a training in the background does.
    await sentences.TrainAsync(Environment.ProcessorCount);
}
