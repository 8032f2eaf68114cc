using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Tests.Folders;

public sealed class FeatureSpillTests
{
    private static readonly float[][] Sets = [[0, 17, 255], [], [0.5f, -1, 256, 3], [1, 2, 3, 4]];

    [Property]
    public void Resume_KeepsTheRecordsBeforeTheDamage(ushort place, bool cut)
    {
        using var folder = new TempFolder();
        List<long> ends = [];
        foreach ((int key, float[] set) in Sets.Index())
        {
            using var growing = FeatureSpill.Resume(folder["spill"]);
            growing.Append(key, set);
            ends.Add(new FileInfo(folder["spill"]).Length);
        }

        byte[] bytes = File.ReadAllBytes(folder["spill"]);
        int at = place % bytes.Length;
        bytes[at] ^= 0x41;
        File.WriteAllBytes(folder["spill"], cut ? bytes[..at] : bytes);

        using var spill = FeatureSpill.Resume(folder["spill"]);
        float[] buffer = [];
        foreach ((int key, float[] set) in Sets.Index())
        {
            Assert.Equal(ends[key] <= at ? set : null, spill.Length(key) is null ? null : spill.Read(key, ref buffer).ToArray());
        }
    }
}
