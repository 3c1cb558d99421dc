using System.Text;
using System.Text.Json;
using Gluelet.Execution;
using Gluelet.Storage;
using Gluelet.Tables;

namespace Gluelet.Jobs.Definition;

/// <summary>A job file, or a folder's <c>.json</c> files. A file that is wrong spoils only itself.</summary>
internal sealed class JobFolder(JobEnvironment environment, string fileOrFolder)
{
    private readonly string _path = Resolve(fileOrFolder);

    /// <summary>A text that changes whenever a job file does.</summary>
    public async Task<string> ReadVersionAsync(CancellationToken cancel)
    {
        StoredObject? only = _path.EndsWith('/') ? null : await environment.Store.StatAsync(_path, cancel);
        List<StoredObject> files = only is null ? await ListAsync(cancel) : [only];
        return string.Join('\n', files.Select(file => file.Id));
    }

    /// <summary>The jobs in the order of their paths.</summary>
    /// <exception cref="InvalidJobException">There is no job file.</exception>
    public async Task<JobSet> LoadAsync(CancellationToken cancel)
    {
        if (!_path.EndsWith('/') && await environment.Store.ReadAsync(_path, cancel) is Document only)
            return JobSet.Of([Parse(_path, only)]);

        JobEntry?[] read = await Concurrently.MapAsync(await ListAsync(cancel), file => ReadAsync(file.Path, cancel));
        JobEntry[] entries = [.. read.OfType<JobEntry>()];
        return entries.Length > 0
            ? JobSet.Of(entries)
            : throw new InvalidJobException(
                $"{Printable.Escape(_path)} is neither a job file nor a folder of .json job files"
            );
    }

    private static string Resolve(string fileOrFolder)
    {
        try
        {
            return StorePath.Resolve(fileOrFolder, StorePath.WorkingFolder);
        }
        catch (FormatException wrong)
        {
            throw new InvalidJobException(Printable.Escape($"{fileOrFolder}: {wrong.Message}"), wrong);
        }
    }

    private static GlueletException FaultIn(string file, Exception cause)
    {
        string problem = cause is JsonException { LineNumber: long line }
            ? $"line {line + 1}: a job file is one JSON object, but {cause.Message.Split(" LineNumber:")[0]}"
            : cause.Message;
        string message = Printable.Escape($"{file}: {problem}");
        return cause is InvalidJobException or FormatException or JsonException
            ? new InvalidJobException(message, cause)
            : new GlueletException(message, cause);
    }

    private ValueTask<List<StoredObject>> ListAsync(CancellationToken cancel) =>
        environment
            .Store.ListAsync(StorePath.AsFolder(_path), recurse: false, cancel)
            .Where(file => file.Path.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
            .Where(file => !StorePath.IsHidden(StorePath.NameOf(file.Path)))
            .OrderBy(file => file.Path, StringComparer.Ordinal)
            .ToListAsync(cancel);

    /// <summary>Null if the file was deleted since the listing.</summary>
    private async Task<JobEntry?> ReadAsync(string file, CancellationToken cancel)
    {
        try
        {
            return await environment.Store.ReadAsync(file, cancel) is Document found ? Parse(file, found) : null;
        }
        catch (AccessDeniedException denied)
        {
            return new(file, JobMentions.Unknown) { Fault = denied };
        }
    }

    private JobEntry Parse(string file, Document document)
    {
        JobEntry entry = new(file, JobMentions.In(Encoding.UTF8.GetString(document.Content), environment.Variables));
        try
        {
            return entry with
            {
                Jobs = JobFile.ParseAll(
                    JsonText.ParseObject(document.Content),
                    StorePath.FolderOf(file),
                    entry.Name,
                    environment
                ),
            };
        }
        catch (Exception wrong) when (wrong is GlueletException or FormatException or JsonException)
        {
            return entry with { Fault = FaultIn(file, wrong) };
        }
    }
}
