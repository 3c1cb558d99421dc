using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Gluelet.Storage;

/// <summary>A JSON document of Gluelet's own, which says what format it has.</summary>
/// <param name="Version">The store's version, for a conditional write.</param>
internal sealed record StateFile(string Path, JsonObject Content, string Version)
{
    [ThreadStatic]
    private static IncrementalHash? s_hash;

    /// <summary>What a document has, unless an earlier release would misread it.</summary>
    public const int FormatVersion = 1;

    /// <summary>The highest that this release can read.</summary>
    public const int NewestFormatVersion = 2;

    private const int MaxNameLength = 120;

    public static async Task<StateFile?> ReadAsync(IObjectStore store, string path, CancellationToken cancel)
    {
        if (await store.ReadAsync(path, cancel) is not Document document)
            return null;
        try
        {
            JsonObject content = JsonText.ParseObject(document.Content);
            RequireKnownFormat(
                content.NumberAt("formatVersion") ?? throw new JsonException("it has no formatVersion"),
                path
            );
            return new(path, content, document.Version);
        }
        catch (JsonException wrong)
        {
            throw Damaged(path, wrong);
        }
    }

    /// <inheritdoc cref="IObjectStore.TryWriteAsync"/>
    public static Task<string?> TryWriteAsync(
        IObjectStore store,
        string path,
        JsonObject content,
        string? expectedVersion,
        CancellationToken cancel
    ) => store.TryWriteAsync(path, BytesOf(content), expectedVersion, cancel);

    /// <summary>Gives the content its format version, unless it has one.</summary>
    public static byte[] BytesOf(JsonObject content)
    {
        if (!content.ContainsKey("formatVersion"))
            content.Insert(0, "formatVersion", FormatVersion);
        return content.ToBytes();
    }

    public static void RequireKnownFormat(long format, string what)
    {
        if (format > NewestFormatVersion)
            throw new GlueletException(
                $"{Printable.Escape(what)} has format version {format}, "
                    + $"and this Gluelet knows only up to {NewestFormatVersion}. Upgrade Gluelet."
            );
    }

    /// <summary>Any text as the name of one file or folder. It is part of the stored format.</summary>
    public static string EscapeName(string name)
    {
        string escaped = Uri.EscapeDataString(name).Replace(".", "%2E").Replace("~", "%7E");
        return escaped.Length is > 0 and <= MaxNameLength ? escaped : $"~{Digest(name)}";
    }

    public static string Digest(string text)
    {
        // Setting up a hash takes OpenSSL several times as long as a path does.
        s_hash ??= IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        s_hash.AppendData(Encoding.UTF8.GetBytes(text));
        return Convert.ToHexStringLower(s_hash.GetHashAndReset().AsSpan(0, 16));
    }

    /// <summary>
    /// Reads the content with a function that throws <see cref="FormatException"/> where something is missing.
    /// </summary>
    public T As<T>(Func<JsonObject, T> read)
    {
        try
        {
            return read(Content);
        }
        catch (FormatException wrong)
        {
            throw Damaged(Path, wrong);
        }
    }

    private static GlueletException Damaged(string path, Exception cause) =>
        new(
            $"{Printable.Escape(path)} is damaged: {Printable.Escape(cause.Message)}. "
                + "Restore it from a backup or an earlier version.",
            cause
        );
}
