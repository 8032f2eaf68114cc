using System.CommandLine;
using System.Reflection;
using System.Runtime;
using System.Text.Json;
using SahFast.Cli.Inputs;
using SahFast.Hashing;
using SahFast.Search;
using SahFast.Storage;
using SahFast.Words;

namespace SahFast.Cli.Commands;

internal sealed class InfoCommand : Subcommand
{
    private readonly Argument<string?> _file = Parameters.OptionalPath("FILE", "A model, an index or an input.");
    private readonly Option<bool> _verify = Parameters.Flag("--verify", "Read and check every byte of the file.");
    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON.");
    private readonly InputOptions _inputs = new();

    public InfoCommand()
        : base(
            "info",
            "Describe a file, and this build: its version and the kernels that it runs.",
            "sahfast info",
            "sahfast info vectors.sahx --verify --json")
    {
        Add(_file);
        Add(_verify);
        Add(_json);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        string? path = context.Get(_file);
        context.Refuse("needs a FILE", path is null ? [_verify] : []);
        var facts = new Facts();
        if (path is not null)
        {
            DescribeFile(path, facts, context);
        }

        facts.Add("version", typeof(App).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()?.InformationalVersion);
        facts.Add("kernels", NameOf(Kernels.Tier));

        // The JIT takes the best tier by itself, and where it declines one, it does so on purpose.
        bool nativeAot = JitInfo.GetCompiledMethodCount() == 0;
        facts.Add("fasterBuild", nativeAot ? FasterBuild() : null);
        facts.Add("nativeAot", nativeAot);
        facts.Add("threads", context.Threads);
        facts.Print(context.Get(_json), context);
    }

    private static string NameOf(KernelTier tier) => tier switch
    {
        KernelTier.Avx512 => "AVX-512",
        KernelTier.Avx2 => "AVX2",
        _ => tier.ToString(),
    };

    private static string? FasterBuild()
    {
        KernelTier best = Kernels.BestTierOfProcessor;
        return best > Kernels.Tier && best >= KernelTier.Avx2
            ? $"this CPU can run {NameOf(best)} kernels: publish with -p:IlcInstructionSet=x86-64-v{(best == KernelTier.Avx512 ? 4 : 3)}"
            : null;
    }

    private void DescribeFile(string path, Facts facts, CommandContext context)
    {
        bool verify = context.Get(_verify);
        facts.Add("file", path);
        if (File.Exists(MappedFileSwap.Locate(path)) && StoredFile.IsIndex(path))
        {
            DescribeIndex(path, verify, facts, context);
        }
        else if (File.Exists(MappedFileSwap.Locate(path)) && StoredFile.IsModel(path))
        {
            facts.Add("kind", "model");
            DescribeModel(HashModel.Load(path), facts);
        }
        else
        {
            using Input input = _inputs.Open(context, path);
            DescribeInput(input, facts);
            if (verify)
            {
                input.Verify(context);
            }
        }

        facts.Add("verified", verify ? true : null);
    }

    private static void DescribeIndex(string path, bool verify, Facts facts, CommandContext context)
    {
        using HashIndex index = HashIndex.Open(path);
        if (verify)
        {
            index.Verify(context.Cancellation);
        }

        facts.Add("kind", "index");
        facts.Add("count", index.Count);
        if (index.Model is { } model)
        {
            DescribeModel(model, facts);
        }
        else
        {
            facts.Add("bits", index.Bits);
        }

        facts.Add("bestScore", Parameters.NameOf(index.BestScore));
        if (index.Defaults is { } defaults)
        {
            facts.AddShare("recall", defaults.Recall);
            facts.AddShare("measuredRecall", defaults.MeasuredRecall is { } measured ? Math.Round(measured, 3) : null);
            facts.Add("prefer", Parameters.NameOf(index.Prefer));
            facts.Add("fineBytes", index.Model?.Quantizer?.Fine?.Bytes);
            facts.Add("needsTraining", index.NeedsTraining);
            facts.Add("searchesExactly", defaults.IsExact);
            facts.Add("probes", defaults.IsExact ? null : defaults.Probes);
            facts.Add("shortlist", defaults.IsExact ? null : defaults.Shortlist);
        }

        facts.Add("hasNames", index.HasNames);
        facts.Add("fields",
            ItemOptions.FieldsOf(index).Select(field => (field.Key, JsonNamingPolicy.CamelCase.ConvertName($"{field.Value}"))).ToArray());
        KeywordRules keywords = KeywordArguments.RulesOf(index);
        facts.Add("keywords", keywords.Fields.Select(field => (field, Parameters.NameOf(keywords.Language))).ToArray());
        facts.Add("keepsVectors", index.KeepsVectors);
        facts.Add("multiIndex", index.HasMultiIndex);
        facts.Add("nextId", index.NextId);
    }

    private static void DescribeModel(HashModel model, Facts facts)
    {
        // An index that is searched exactly holds a placeholder, whose sizes mean nothing.
        bool isTrained = model is not { Cells: > 0, TrainingSamples: 0 };
        facts.Add("bits", isTrained ? model.Bits : null);
        facts.Add("method", Parameters.NameOf(model.Method));
        facts.Add("metric", Parameters.NameOf(model.Metric));
        facts.Add("cells", isTrained && model.Cells > 0 ? model.Cells : null);
        facts.Add("takes", model.PoolsSets ? "sets" : "vectors");
        facts.Add("dimension", model.Dimension);
        facts.Add("pooledDimension", model.PoolsSets ? model.PooledDimension : null);
        facts.Add("trainingSamples", model.TrainingSamples);
        facts.Add("features", model.FeatureSource);
    }

    private static void DescribeInput(Input input, Facts facts)
    {
        (string kind, int? dimension) = input switch
        {
            VectorInput vectors => ("vectors", vectors.File.Dimension),
            SetInput sets => ("sets", sets.Dimension),
            _ => ("photos", (int?)null),
        };
        facts.Add("kind", kind);
        facts.Add("count", input.Count);
        facts.Add("dimension", dimension);
    }
}
