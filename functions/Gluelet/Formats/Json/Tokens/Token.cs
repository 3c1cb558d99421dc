namespace Gluelet.Formats.Json.Tokens;

internal enum TokenKind : uint
{
    Null,
    False,
    True,
    Integer,
    Fraction,
    NonFinite,
    String,
    EscapedString,
    Object,
    Array,
    End,
}

/// <summary>
/// A scalar's place in the text; a string's excludes its quotes. A container starts at its bracket, and its length
/// counts tokens instead: itself, its content (keys and values in turn) and its <see cref="TokenKind.End"/>.
/// </summary>
internal readonly struct Token(TokenKind kind, int start, int length)
{
    public const int MaxLength = (1 << 28) - 1;

    private readonly uint _packed = ((uint)kind << 28) | (uint)length;

    public int Start { get; } = start;

    public TokenKind Kind => (TokenKind)(_packed >> 28);

    public int Length => (int)(_packed & MaxLength);

    public bool IsContainer => Kind >= TokenKind.Object;

    public bool IsString => Kind is TokenKind.String or TokenKind.EscapedString;

    public bool IsBlankString => IsString && Length == 0;

    /// <summary>The number of tokens that the value takes.</summary>
    public int Extent => IsContainer ? Length : 1;
}
