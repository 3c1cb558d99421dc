namespace Gluelet.Types.Values;

internal enum ScalarKind
{
    Boolean,

    /// <summary>Digits that mean exactly what they spell, or the name of NaN or an infinity.</summary>
    Number,

    /// <summary>A float or a double, in the shortest digits that read back the same.</summary>
    Floating,

    /// <summary>A string, in a format that tells strings from numbers.</summary>
    Text,

    /// <summary>A CSV cell or a folder's name, which has no type of its own.</summary>
    Cell,
    Date,
    Timestamp,
    TimestampNtz,
}

/// <summary>One value of any source, on its way to a <see cref="ScalarConverter"/>.</summary>
internal readonly ref struct Scalar
{
    public Scalar(ScalarKind kind, ReadOnlySpan<byte> text)
    {
        Kind = kind;
        Text = text;
    }

    public Scalar(ScalarKind kind, long sinceEpoch)
    {
        Kind = kind;
        SinceEpoch = sinceEpoch;
    }

    public ScalarKind Kind { get; }

    /// <summary>UTF-8. Empty for a date or a timestamp.</summary>
    public ReadOnlySpan<byte> Text { get; }

    /// <summary>A date's days, or a timestamp's microseconds.</summary>
    public long SinceEpoch { get; }

    public bool IsNumber => Kind is ScalarKind.Number or ScalarKind.Floating;

    public bool IsText => Kind is ScalarKind.Text or ScalarKind.Cell;

    public Scalar Trimmed() =>
        !IsText || Text is [> (byte)' ', .., > (byte)' '] ? this : new(Kind, Text[System.Text.Ascii.Trim(Text)]);
}
