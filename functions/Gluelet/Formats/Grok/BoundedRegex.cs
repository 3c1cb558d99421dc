using System.Text.RegularExpressions;

namespace Gluelet.Formats.Grok;

/// <summary>
/// A regular expression whose time grows only with the length of the text. The engine that guarantees this finds
/// groups slowly, so the usual one has a short try first. Both give the same match.
/// </summary>
internal sealed class BoundedRegex
{
    private const RegexOptions Options =
        RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant | RegexOptions.Singleline;

    /// <summary>A busy machine may make a few tries late. After this many, the pattern itself is the cause.</summary>
    private const int MaxTimeouts = 10;

    private readonly Regex _quick;
    private readonly Regex _linear;
    private int _timeouts;

    /// <exception cref="FormatException">The pattern is wrong, or would need backtracking.</exception>
    public BoundedRegex(string pattern)
    {
        try
        {
            _linear = new(pattern, Options | RegexOptions.NonBacktracking);
            _quick = new(pattern, Options, TimeSpan.FromMilliseconds(20));
        }
        catch (RegexParseException wrong)
        {
            throw new FormatException($"it is no regular expression: {wrong.Error}", wrong);
        }
        catch (NotSupportedException refused)
        {
            throw new FormatException(
                "lookarounds, backreferences, atomic groups and very large counts are not supported, "
                    + "since a line could then take for ever",
                refused
            );
        }
    }

    public Match Match(string text)
    {
        try
        {
            return (Volatile.Read(ref _timeouts) < MaxTimeouts ? _quick : _linear).Match(text);
        }
        catch (RegexMatchTimeoutException)
        {
            Interlocked.Increment(ref _timeouts);
            return _linear.Match(text);
        }
    }
}
