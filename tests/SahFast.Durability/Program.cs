using System.Globalization;
using SahFast.Durability;

// Trials of the index that need real processes, real disks or real time. tests/checks/index-durability.sh runs them.
Console.WriteLine(args switch
{
    ["write", string path] => KillTrial.WriteUntilKilled(path),
    ["kill", string path, string kills] => KillTrial.Run(path, int.Parse(kills, CultureInfo.InvariantCulture)),
    ["fill", string path] => FullDiskTrial.Run(path),
    ["read", string path, string seconds] => ReaderTrial.Run(path, TimeSpan.FromSeconds(int.Parse(seconds, CultureInfo.InvariantCulture))),
    _ => throw new ArgumentException("usage: kill FILE TIMES | fill FILE | read FILE SECONDS"),
});
