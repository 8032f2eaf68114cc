using System.Globalization;
using SahFast.Durability;

// Trials of the index that need real processes, real disks or real time. tests/checks/index-durability.sh runs them.
Console.WriteLine(args switch
{
    ["write", string path] => KillTrial.WriteUntilKilled(path),
    ["kill", string path, string kind, string kills] => KillTrial.Run(path, Kind(kind), Number(kills)),
    ["fail", string path, string kind] => FaultTrial.Run(path, Kind(kind)),
    ["overtake", string path, string kind] => TakeoverTrial.Run(path, Kind(kind)),
    ["smb", string path] => SmbTrial.Run(path),
    ["fill", string path] => FullDiskTrial.Run(path),
    ["read", string path, string seconds] => ReaderTrial.Run(path, TimeSpan.FromSeconds(Number(seconds))),
    _ => throw new ArgumentException(
        "usage: kill FILE KIND TIMES | fail FILE KIND | overtake FILE KIND | smb FILE | fill FILE | read FILE SECONDS"),
});

static SegmentKind Kind(string text) => Enum.Parse<SegmentKind>(text, ignoreCase: true);

static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);
