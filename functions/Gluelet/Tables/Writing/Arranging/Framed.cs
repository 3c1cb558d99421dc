using System.Runtime.InteropServices;
using Gluelet.Columns;

namespace Gluelet.Tables.Writing.Arranging;

/// <summary>Bytes that follow their length.</summary>
internal static class Framed
{
    public static void Append(ByteBuffer output, ReadOnlySpan<byte> content)
    {
        output.AppendValue(content.Length);
        output.Append(content);
    }

    /// <summary>Starts a frame whose length is not yet known. Pass the result to <see cref="End"/>.</summary>
    public static int Start(ByteBuffer output)
    {
        output.AppendValue(0);
        return output.Length;
    }

    public static void End(ByteBuffer output, int start) =>
        MemoryMarshal.Write(output.Written[(start - sizeof(int))..], output.Length - start);

    public static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest) => Take(ref rest, TakeInt(ref rest));

    public static int TakeInt(ref ReadOnlySpan<byte> rest) => MemoryMarshal.Read<int>(Take(ref rest, sizeof(int)));

    public static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> rest, int count)
    {
        ReadOnlySpan<byte> taken = rest[..count];
        rest = rest[count..];
        return taken;
    }
}
