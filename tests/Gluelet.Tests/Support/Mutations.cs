namespace Gluelet.Tests.Support;

internal static class Mutations
{
    /// <summary>A text with a few bytes changed, dropped or repeated, or with its end cut off.</summary>
    public static byte[] Of(byte[] text, Random dice)
    {
        ReadOnlySpan<byte> marks = "\"\\{}[],:#\n\t -0"u8;
        List<byte> bytes = [.. text];
        for (int changes = dice.Next(1, 4); changes > 0 && bytes.Count > 1; changes--)
        {
            int at = dice.Next(1, bytes.Count);
            int length = dice.Next(1, bytes.Count - at + 1);
            switch (dice.Next(5))
            {
                case 0:
                    bytes[at] = (byte)dice.Next(256);
                    break;
                case 1:
                    bytes.Insert(at, marks[dice.Next(marks.Length)]);
                    break;
                case 2:
                    bytes.RemoveRange(at, Math.Min(length, 3));
                    break;
                case 3:
                    bytes.InsertRange(dice.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                default:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
            }
        }

        return [.. bytes];
    }
}
