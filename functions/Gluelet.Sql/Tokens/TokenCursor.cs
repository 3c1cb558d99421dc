using System.Runtime.CompilerServices;

namespace Gluelet.Sql.Tokens;

/// <summary>The unread rest of a statement. A method that returns false has taken nothing.</summary>
/// <param name="subject">Starts its messages.</param>
internal sealed class TokenCursor(IReadOnlyList<SqlToken> tokens, string subject)
{
    private static readonly SqlToken s_end = new("", "");

    public int Position { get; set; }

    public bool IsAtEnd => Position >= tokens.Count;

    public SqlToken Next => Ahead(0);

    public SqlToken Ahead(int count) => Position + count < tokens.Count ? tokens[Position + count] : s_end;

    /// <summary>Takes these words, if all come next.</summary>
    public bool Skip(params ReadOnlySpan<string> words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            if (!Ahead(i).Is(words[i]))
                return false;
        }

        Position += words.Length;
        return true;
    }

    public void Require(params ReadOnlySpan<string> words)
    {
        if (!Skip(words))
            throw Expected(string.Join(' ', words));
    }

    public void RequireEnd()
    {
        if (!IsAtEnd)
            throw Expected("the end");
    }

    /// <summary>Takes the next token if it is one of these, and gives it in lower case.</summary>
    public string? TakeAny(params ReadOnlySpan<string> words) => Next.Is(words) ? Take().Text.ToLowerInvariant() : null;

    public SqlToken Take(string what = "more") => IsAtEnd ? throw Expected(what) : tokens[Position++];

    /// <summary>A word or a quoted text, without its quotes.</summary>
    public string TakeValue(string what) => Next.Is(",", ")") ? throw Expected(what) : Take(what).Value;

    /// <summary>A value that may be several tokens with no space between them, such as <c>-1.5</c>.</summary>
    public string TakeJoinedValue(string what)
    {
        string value = TakeValue(what);
        while (Next is { Before: "", Text: not ("," or ")" or "") })
            value += Take().Value;
        return value;
    }

    public string TakeName() => Next.IsName ? Take().Value : throw Expected("a name");

    public List<string> TakeDottedName()
    {
        List<string> parts = [TakeName()];
        while (Skip("."))
            parts.Add(TakeName());
        return parts;
    }

    /// <summary>One item or more, between commas.</summary>
    public List<T> List<T>(Func<T> item)
    {
        List<T> items = [item()];
        while (Skip(","))
            items.Add(item());
        return items;
    }

    public T InBrackets<T>(Func<T> inside)
    {
        Require("(");
        T value = inside();
        Require(")");
        return value;
    }

    /// <summary>The text from here to the bracket that closes the one which comes next.</summary>
    public string TakeEnclosed(string open, string close)
    {
        int start = Position;
        Require(open);
        for (int depth = 1; depth > 0; )
        {
            SqlToken token = Take(close);
            depth += (token.Is(open) ? 1 : 0) - (token.Is(close) ? 1 : 0);
        }

        return TextOf(start, Position);
    }

    /// <summary>Call it in each rule that can nest.</summary>
    public void RequireStack()
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
            throw Wrong("it nests too deeply");
    }

    public InvalidJobException Expected(string what)
    {
        string before = TextOf(Math.Max(Math.Min(Position, tokens.Count) - 3, 0), Position);
        return Wrong(
            $"found {(IsAtEnd ? "the end" : $"'{Printable.Excerpt(Next.Text)}'")}, expected {what}"
                + (before.Length > 0 ? $" (after '{Printable.Excerpt(before)}')" : "")
        );
    }

    public InvalidJobException Wrong(string problem) => new($"{subject}: {problem}");

    private string TextOf(int start, int end) =>
        string.Concat(tokens.Take(start..end).Select(token => token.Before.Length > 0 ? " " + token.Text : token.Text))
            .Trim();
}
