// The program of a new console project that has only the SahFast.Onnx package.
using var network = new SahFast.Onnx.CnnExtractor();
using var sift = new SahFast.Imaging.Sift.SiftExtractor();
Console.WriteLine($"{network.Extract(args[0]).Length / network.Dimension} {sift.Extract(args[0]).Length / sift.Dimension}");
