using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace SahFast.Testing;

/// <summary>A test of a kernel that has no form in software.</summary>
internal sealed class InstructionsFactAttribute : FactAttribute
{
    public InstructionsFactAttribute(string instructions)
    {
        bool isSupported = instructions switch
        {
            nameof(AvxVnni) => AvxVnni.IsSupported,
            nameof(Dp) => Dp.IsSupported,
            _ => throw new ArgumentOutOfRangeException(nameof(instructions)),
        };
        Skip = isSupported ? null : $"It needs {instructions}.";
    }
}
