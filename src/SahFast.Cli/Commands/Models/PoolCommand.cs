using SahFast.Cli.Inputs;
using SahFast.Hashing;

namespace SahFast.Cli.Commands;

internal sealed class PoolCommand() : ApplyModelCommand<float>(
    "pool",
    "Pool each set of local features, or each photo, into the vector that the model hashes.",
    "VECTORS.npy",
    "sahfast pool features.npy --model model.sahm -o pooled.npy")
{
    protected override InputRole Role => InputRole.Sets;

    protected override (int Width, RowMaker MakeRows) Prepare(HashModel model, Input input, CommandContext context) =>
        (model.PooledDimension, batch => batch.Vectors.Span);
}
