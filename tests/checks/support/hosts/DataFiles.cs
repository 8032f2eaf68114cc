// The program of a new console project that has only the SahFast.DataFiles package.
using var file = SahFast.Formats.VectorFile.Open(args[0], SahFast.DataFiles.DataFormats.ReadOptions);
Console.WriteLine(string.Join(' ', file.ReadAll().Select(value => (int)value)));
