using System.Net;
using System.Net.Sockets;
using SahFast.Server.Basics;

namespace SahFast.Server.Cluster;

/// <summary>
/// A port for this node's silos: the first that is free, so that a restarted node tends to get its old one, and Orleans then knows at
/// once that the old silo is dead. The UDP port of that number is held, and never read, to keep other nodes from choosing it too.
/// </summary>
internal sealed class SiloPort : IDisposable
{
    private const int First = 11111;
    private const int Choices = 1000;

    private readonly Socket _reservation;

    public SiloPort(IPAddress address, int? port)
    {
        SocketError last = default;
        foreach (int number in port is { } given ? [given] : Enumerable.Range(First, Choices))
        {
            Endpoint = new IPEndPoint(address, number);
            _reservation = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            try
            {
                _reservation.Bind(Endpoint);
                using var trial = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
                trial.Bind(Endpoint);
                return;
            }
            catch (SocketException exception)
            {
                _reservation.Dispose();
                last = exception.SocketErrorCode;
            }
        }

        throw new StartupException($"The silo cannot listen on {address}{(port is null ? "" : $", port {port}")}: {last}");
    }

    public IPEndPoint Endpoint { get; }

    public void Dispose() => _reservation.Dispose();
}
