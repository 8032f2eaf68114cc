using System.Runtime.InteropServices;
using SahFast.Hashing;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The model and encoder functions of sahfast.h, which documents them.</summary>
internal static class ModelExports
{
    [UnmanagedCallersOnly(EntryPoint = "sahfast_kernel_tier")]
    public static unsafe byte* Tier() => Errors.AddressOf(Kernels.Tier switch
    {
        KernelTier.Avx512 => "avx512"u8,
        KernelTier.Avx2 => "avx2"u8,
        KernelTier.Vector128 => "vector128"u8,
        _ => "scalar"u8,
    });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_load")]
    public static Status Load(nint path, nint model) => Errors.Guard((path, model), static call =>
        Create(call.model, nameof(model), () => HashModel.Load(Text(call.path, nameof(path)))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_get_info")]
    public static Status GetInfo(nint model, nint info) => Errors.Guard((model, info), static call =>
    {
        HashModel source = Model(call.model);
        Deref<ModelInfo>(call.info, nameof(info)) =
            new ModelInfo(source.Bits, source.CodeBytes, source.Dimension, source.PooledDimension, source.PoolsSets ? 1 : 0);
    });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_model_free")]
    public static void FreeModel(nint model) => Free(model);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_encoder_create")]
    public static Status CreateEncoder(nint model, nint encoder) => Errors.Guard((model, encoder), static call =>
        Create(call.encoder, nameof(encoder), () => Model(call.model).CreateEncoder()));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_encoder_free")]
    public static void FreeEncoder(nint encoder) => Free(encoder);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_pool")]
    public static Status Pool(nint encoder, nint features, nuint featuresLength, nint vector, nuint vectorLength) =>
        Errors.Guard((encoder, features, featuresLength, vector, vectorLength), static call => Encoder(call.encoder).Pool(
            Array<float>(call.features, call.featuresLength, nameof(features)),
            Array<float>(call.vector, call.vectorLength, nameof(vector))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_encode")]
    public static Status Encode(nint encoder, nint vectors, nuint vectorsLength, nint codes, nuint codesLength) =>
        Errors.Guard((encoder, vectors, vectorsLength, codes, codesLength), static call => Encoder(call.encoder).Encode(
            Array<float>(call.vectors, call.vectorsLength, nameof(vectors)), Array<byte>(call.codes, call.codesLength, nameof(codes))));

    public static HashModel Model(nint model) => Target<HashModel>(model, nameof(model));

    private static HashEncoder Encoder(nint encoder) => Target<HashEncoder>(encoder, nameof(encoder));

    private readonly record struct ModelInfo(int Bits, int CodeBytes, int Dimension, int PooledDimension, int PoolsSets);
}
