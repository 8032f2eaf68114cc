namespace SahFast.Search.Persistence;

/// <summary>Stands in for the index's checksum in the fuzzing build only, so that mutations reach the code behind it.</summary>
internal static class Crc32C
{
    public static uint Append(uint checksum, ReadOnlySpan<byte> bytes) => 0;
}
