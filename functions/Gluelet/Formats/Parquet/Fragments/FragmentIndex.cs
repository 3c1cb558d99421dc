using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Gluelet.Columns;

namespace Gluelet.Formats.Parquet.Fragments;

/// <summary>
/// Ends a fragment, and finds each leaf's section in it. A leaf without one takes two bits, so thousands of sparse
/// columns cost little. It holds where each section starts and the last ends, and then, from the back, a group for every
/// 32 leaves.
/// </summary>
internal sealed class FragmentIndex
{
    private const int GroupLeaves = 32;

    private readonly ByteBuffer _ends = new();
    private Group[] _groups = [];
    private int _start;

    /// <summary>Zeros if the leaf has no section, or is negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (int Start, int End) Find(ReadOnlySpan<byte> fragment, int leaf)
    {
        if (leaf < 0)
            return default;
        Group group = MemoryMarshal.Read<Group>(fragment[^((leaf / GroupLeaves + 1) * Unsafe.SizeOf<Group>())..]);
        uint bit = 1u << leaf;
        if ((group.HasSection & bit) == 0)
            return default;
        int at = group.FirstOffset + sizeof(int) * BitOperations.PopCount(group.HasSection & (bit - 1));
        ulong range = MemoryMarshal.Read<ulong>(fragment[at..]);
        return ((int)range, (int)(range >> 32));
    }

    /// <summary>The fragment starts at the output's end.</summary>
    public void Start(int leaves, ByteBuffer output)
    {
        Array.Resize(ref _groups, (leaves + GroupLeaves - 1) / GroupLeaves);
        Array.Clear(_groups);
        _start = output.Length;
        _ends.Clear();
        _ends.AppendValue(0);
    }

    /// <summary>Notes the section that has just been written. Leaves come in rising order.</summary>
    public void Add(int leaf, ByteBuffer output)
    {
        _groups[leaf / GroupLeaves].HasSection |= 1u << leaf;
        _ends.AppendValue(output.Length - _start);
    }

    public void WriteTo(ByteBuffer output)
    {
        int offset = output.Length - _start;
        foreach (ref Group group in _groups.AsSpan())
        {
            group.FirstOffset = offset;
            offset += sizeof(int) * BitOperations.PopCount(group.HasSection);
        }

        Array.Reverse(_groups);
        output.Append(_ends.Written);
        output.Append(MemoryMarshal.AsBytes(_groups.AsSpan()));
    }

    /// <param name="FirstOffset">Where in the fragment the offset of its first section is.</param>
    private record struct Group(uint HasSection, int FirstOffset);
}
