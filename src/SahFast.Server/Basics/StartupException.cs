namespace SahFast.Server.Basics;

/// <summary>The options are wrong or unsafe, so the server does not start.</summary>
internal sealed class StartupException(string message) : Exception(message);
