using System.CommandLine;

return new RootCommand("Learns short binary codes for images and vectors, and searches them.").Parse(args).Invoke();
