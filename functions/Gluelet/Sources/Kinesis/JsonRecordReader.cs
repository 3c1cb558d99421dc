using System.Text;
using System.Text.Unicode;
using Gluelet.Columns;
using Gluelet.Compression;
using Gluelet.Formats;
using Gluelet.Formats.Json;
using Gluelet.Formats.Json.Framing;
using Gluelet.Sources.Memory;
using Gluelet.Storage;

namespace Gluelet.Sources.Kinesis;

/// <summary>Records, and their text as one split.</summary>
internal sealed record RecordGroup(List<StreamRecord> Records, Split Text, IReadOnlyList<string> Warnings);

/// <summary>Takes as many of the first records as suit one commit, and at least one.</summary>
internal delegate RecordGroup RecordReader(ShardBatch batch, List<StreamRecord> records);

/// <summary>
/// Unpacks records and joins them into one text, with a separator that no JSON holds, so that a broken one cannot reach
/// into the next.
/// </summary>
internal sealed class JsonRecordReader(JsonOptions options)
{
    private const int GroupBytes = 16 << 20,
        ReadBytes = 16 << 10;

    private static readonly byte[] s_separator = [0x1E, (byte)'\n'];

    /// <inheritdoc cref="RecordReader"/>
    public RecordGroup Read(ShardBatch batch, List<StreamRecord> records)
    {
        ByteBuffer text = new(),
            scratch = new();
        ReadWarnings warnings = new();

        text.Append(s_separator);
        int count = 0;
        while (count < records.Count && text.Length < GroupBytes)
        {
            StreamRecord record = records[count++];
            Append(record.Data, text, scratch, cause =>
                warnings.Add(
                    "bytes that could not be unpacked",
                    batch.NameOf([record]),
                    $"{cause}. It counts as one corrupt record, in base64"
                )
            );
        }

        // The first separator keeps a broken record from being taken for the start of an archive, or of another
        // encoding.
        int start = text.Written[s_separator.Length..] is [(byte)'{', > 0, ..] ? s_separator.Length : 0;
        BytesSplit joined = new(batch.NameOf(records[..count]), new(text.Array, start, text.Length - start));
        return new(records[..count], joined, warnings.ToList());
    }

    /// <summary>The format that reads the joined text.</summary>
    public JsonFormat FormatOf(bool mayBeAllCorrupt) =>
        new(options with { LineSeparator = s_separator, Encoding = null, MayBeAllCorrupt = mayBeAllCorrupt });

    private void Append(byte[] data, ByteBuffer text, ByteBuffer scratch, Action<string> warn)
    {
        int start = text.Length;
        try
        {
            if (!KplAggregate.Starts(data))
            {
                AppendFiles(data, text, scratch);
                return;
            }

            foreach (byte[] part in KplAggregate.Unpack(data))
            {
                Append(part, text, scratch, warn);
                RequireWithinLimit(text.Length - start);
            }
        }
        catch (BadDataException bad)
        {
            warn(bad.Message);
            text.Length = start;
            text.Append(Encoding.ASCII.GetBytes($"base64:{Convert.ToBase64String(data)}"));
            text.Append(s_separator);
        }
    }

    private void AppendFiles(byte[] data, ByteBuffer text, ByteBuffer scratch)
    {
        if (options.Encoding is null && data is [(byte)'{', > 0, ..])
        {
            AppendLines(data, text);
            return;
        }

        UnpackOptions unpacking = new() { MaxEntries = options.Limits.ArchiveEntries, Encoding = options.Encoding };
        using Unpacker files = new(new MemoryStream(data), unpacking);
        int unpackedBytes = 0;
        while (files.MoveNext())
        {
            ReadOnlySpan<byte> file = ReadText(files.Current, scratch);
            RequireWithinLimit(unpackedBytes += file.Length);
            AppendLines(file, text);
        }
    }

    private ReadOnlySpan<byte> ReadText(Stream file, ByteBuffer scratch)
    {
        using Stream utf8 = TextEncodings.OpenAsUtf8(file, options.Encoding);
        scratch.Clear();
        while (utf8.Read(scratch.Reserve(ReadBytes)[..ReadBytes]) is > 0 and int count)
            RequireWithinLimit(scratch.Length += count);
        ReadOnlySpan<byte> text = scratch.Written;
        return
            text.TrimStart(" \t\r\n"u8) is [(byte)'{' or (byte)'[', ..]
            || (Utf8.IsValid(text) && !text.Contains((byte)0))
            ? text
            : throw new BadDataException("it is not text");
    }

    private void RequireWithinLimit(int bytes)
    {
        if (bytes > options.Limits.RecordBytes)
            throw new BadDataException(
                $"it unpacks to more than {options.Limits.RecordBytes:N0} bytes, "
                    + "which is the limit that maxRecordBytes sets"
            );
    }

    /// <summary>As in a file, one cut line of JSON Lines spoils only itself.</summary>
    private void AppendLines(ReadOnlySpan<byte> record, ByteBuffer text)
    {
        ReadOnlySpan<byte> lineEnd = options.LineSeparator ?? "\n"u8;
        if (options.LineSeparator is null)
            record = record.TrimEnd("\r\n"u8);
        bool isWhole =
            !record.Contains(lineEnd[0])
            || (
                options.LineSeparator is null
                && (options.Multiline ?? Layout.IsIndented(record, isWhole: true, options))
            );
        while (!record.IsEmpty)
        {
            int length = isWhole ? -1 : record.IndexOf(lineEnd);
            text.Append(length < 0 ? record : record[..length].TrimEnd((byte)'\r'));
            text.Append(s_separator);
            record = length < 0 ? [] : record[(length + lineEnd.Length)..];
        }
    }
}
