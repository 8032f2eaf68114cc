using SahFast.Server.Hosting;

return await Commands.Run(args, Console.Out, Console.Error);
