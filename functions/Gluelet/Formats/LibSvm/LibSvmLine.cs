using System.Buffers.Text;
using Gluelet.Time;
using Gluelet.Types;
using Gluelet.Types.Values;

namespace Gluelet.Formats.LibSvm;

/// <summary>The parts of one line. It is used again for each, by one thread.</summary>
internal sealed class LibSvmLine
{
    private static readonly ScalarConverter s_numbers = new(ConversionRule.Named, DateTimeFormats.Default);

    /// <summary>From 0, as in a vector. The file counts from 1.</summary>
    public List<int> Indexes { get; } = [];

    public List<double> Values { get; } = [];

    /// <summary>The least size of a vector that holds the line.</summary>
    public int Size => Indexes.Count == 0 ? 0 : Indexes[^1] + 1;

    public Range Label { get; private set; }

    /// <summary>Spark parts words by spaces alone. Other tools also write tabs.</summary>
    public static ReadOnlySpan<byte> Blanks => " \t"u8;

    public bool TryParse(ReadOnlySpan<byte> line)
    {
        Indexes.Clear();
        Values.Clear();
        bool hasLabel = false;
        foreach (Range word in line.SplitAny(Blanks))
        {
            if (line[word].IsEmpty)
                continue;
            if (hasLabel ? !TryAddPair(line[word]) : NumberOf(line[word]) is null)
                return false;
            (Label, hasLabel) = (hasLabel ? Label : word, true);
        }

        return hasLabel;
    }

    private static double? NumberOf(ReadOnlySpan<byte> text)
    {
        Span<byte> raw = stackalloc byte[ScalarConverter.MaxBytes];
        return
            !text.IsEmpty
            && !text.Contains((byte)',')
            && s_numbers.TryConvert(new(ScalarKind.Cell, text), DataType.Double, raw)
            ? BitConverter.ToDouble(raw)
            : null;
    }

    private bool TryAddPair(ReadOnlySpan<byte> pair)
    {
        if (
            !Utf8Parser.TryParse(pair, out int index, out int digits)
            || index <= Size
            || pair[digits..] is not [(byte)':', ..]
            || NumberOf(pair[(digits + 1)..]) is not double value
        )
            return false;
        Indexes.Add(index - 1);
        Values.Add(value);
        return true;
    }
}
