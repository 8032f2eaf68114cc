using SahFast.Cli.Inputs;
using SahFast.Hashing;

namespace SahFast.Cli.Commands;

internal sealed class EncodeCommand() : ApplyModelCommand<byte>(
    "encode",
    "Write each item's code, as uint8 in numpy.packbits order.",
    "CODES.npy",
    "sahfast encode vectors.npy --model model.sahm -o codes.npy",
    "sahfast encode vectors.npy --model model.sahm -o codes-0.npy --shard 0/4")
{
    protected override InputRole Role => InputRole.Items;

    protected override (int Width, RowMaker MakeRows) Prepare(HashModel model, Input input, CommandContext context) =>
        model.Quantizer is null
            ? (model.CodeBytes, new BatchEncoder(model, input.Path, context).Encode)
            : throw new InvalidDataException(HashModel.NoBareCodes);
}
