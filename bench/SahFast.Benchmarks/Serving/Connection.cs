using System.Buffers.Text;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace SahFast.Benchmarks.Serving;

/// <summary>A blocking HTTP/1.1 client that does little, since it takes its time from the servers' cores.</summary>
internal sealed class Connection : IDisposable
{
    private readonly Socket _socket = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp)
    {
        NoDelay = true,
        ReceiveTimeout = 60_000,
    };

    private byte[] _buffer = new byte[1 << 14];
    private int _received;
    private int _bodyStart;
    private int _bodyEnd;

    public Connection(int port) => _socket.Connect(IPAddress.Loopback, port);

    /// <summary>The last answer's.</summary>
    public ReadOnlySpan<byte> Body => _buffer.AsSpan(_bodyStart.._bodyEnd);

    /// <summary>A vector that goes as base64.</summary>
    public static byte[] Packed(float[] vector) => MemoryMarshal.AsBytes(vector.AsSpan()).ToArray();

    public static byte[] Request(string method, string path, object? body = null)
    {
        byte[] json = body is null ? [] : JsonSerializer.SerializeToUtf8Bytes(body);
        string head =
            $"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: {json.Length}\r\n\r\n";
        return [.. Encoding.ASCII.GetBytes(head), .. json];
    }

    /// <summary>Returns the status, once the whole answer has come. The server sends any body in chunks.</summary>
    public int Send(byte[] request)
    {
        _socket.Send(request);
        _received = 0;
        int at = _bodyStart = _bodyEnd = After(0, "\r\n\r\n"u8);
        _ = Utf8Parser.TryParse(_buffer.AsSpan("HTTP/1.1 ".Length), out int status, out _);
        for (int size = status == 204 ? 0 : -1; size != 0;)
        {
            int data = After(at, "\r\n"u8);
            BenchmarkException.ThrowUnless(Utf8Parser.TryParse(_buffer.AsSpan(at), out size, out _, 'X'), "An answer is not in chunks.");
            at = After(data + size, "\r\n"u8);
            _buffer.AsSpan(data, size).CopyTo(_buffer.AsSpan(_bodyEnd));
            _bodyEnd += size;
        }

        return status;
    }

    public void Dispose() => _socket.Dispose();

    private int After(int start, ReadOnlySpan<byte> mark)
    {
        int found;
        while (start > _received || (found = _buffer.AsSpan(start.._received).IndexOf(mark)) < 0)
        {
            if (_received == _buffer.Length)
            {
                Array.Resize(ref _buffer, 2 * _received);
            }

            int read = _socket.Receive(_buffer.AsSpan(_received));
            BenchmarkException.ThrowUnless(read > 0, "The server closed the connection.");
            _received += read;
        }

        return start + found + mark.Length;
    }
}
