namespace Gluelet.Formats.Json.Tokens;

/// <summary>
/// Reads strict JSON in valid UTF-8 onto its tape. What it rejects goes to the <see cref="LenientTokenizer"/>.
/// </summary>
internal interface ITokenizer
{
    /// <summary>Called when the tape has new text.</summary>
    void Prepare();

    /// <summary>
    /// Adds the object or array at <paramref name="start"/>, and returns its end. Returns -1, and adds nothing, unless
    /// it ends by <paramref name="limit"/>.
    /// </summary>
    int Tokenize(int start, int limit);
}
