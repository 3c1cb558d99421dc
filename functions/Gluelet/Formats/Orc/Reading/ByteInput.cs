namespace Gluelet.Formats.Orc.Reading;

/// <summary>Bytes in runs, or bits that are packed into such bytes from the top.</summary>
internal sealed class ByteInput(StreamInput stream)
{
    private const int MinRepeats = 3;

    private int _leftInRun;
    private bool _isRepeated;
    private byte _repeated;
    private int _bitsLeft;
    private byte _bits;

    public byte ReadByte()
    {
        if (_leftInRun == 0)
        {
            sbyte header = (sbyte)stream.ReadByte();
            _isRepeated = header >= 0;
            _leftInRun = _isRepeated ? header + MinRepeats : -header;
            _repeated = _isRepeated ? stream.ReadByte() : default;
        }

        _leftInRun--;
        return _isRepeated ? _repeated : stream.ReadByte();
    }

    public bool ReadBit()
    {
        if (_bitsLeft == 0)
            (_bits, _bitsLeft) = (ReadByte(), 8);
        return ((_bits >> --_bitsLeft) & 1) != 0;
    }
}
