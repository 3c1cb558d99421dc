using System.Text;

namespace Gluelet.Tests.Support;

internal sealed class TempFolder : IDisposable
{
    /// <summary>Ends in a slash.</summary>
    public string Path { get; } = Directory.CreateTempSubdirectory("gluelet-").FullName.Replace('\\', '/') + "/";

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] content)
    {
        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(Path + name));
        File.WriteAllBytes(Path + name, content);
        return Path + name;
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
