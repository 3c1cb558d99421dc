using Gluelet.Formats.Json.Tokens;

namespace Gluelet.Formats.Json.Decoding;

/// <summary>What the decoders of one thread share, and what they met in the batch at hand.</summary>
internal sealed class DecodeContext(Tape tape, JsonOptions options)
{
    /// <summary>Every column covers every row, so wide and sparse rows take far more room than their text.</summary>
    private const long MaxCells = 1 << 20;

    public Tape Tape => tape;

    public JsonOptions Options => options;

    /// <summary>A value would change the inferred schema. The batch is void.</summary>
    public bool IsSurprised { get; set; }

    /// <summary>The batch is void, and must be decoded in smaller parts.</summary>
    public bool IsOversize { get; private set; }

    public bool IsVoid => IsSurprised || IsOversize;

    /// <summary>Values that do not fit their field.</summary>
    public List<int> Misfits { get; } = [];

    /// <summary>Values that have no field, and must not be lost.</summary>
    public HashSet<int> Strays { get; } = [];

    /// <summary>The first value for which the table may not grow, or -1.</summary>
    public int Refused { get; set; }

    private bool _isDivisible;

    public void Start(int rows)
    {
        (IsSurprised, IsOversize, Refused, _isDivisible) = (false, false, -1, rows > 1);
        Misfits.Clear();
        Strays.Clear();
    }

    public void CheckSize(int length, int columns) => IsOversize |= _isDivisible && (long)length * columns > MaxCells;
}
