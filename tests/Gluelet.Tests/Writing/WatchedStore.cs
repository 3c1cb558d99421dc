using Gluelet.Storage;

namespace Gluelet.Tests.Writing;

/// <summary>The local disk, with uploads that are counted and can be held up or failed.</summary>
internal sealed class WatchedStore() : StoreDecorator(new LocalStore())
{
    private readonly Lock _counting = new();

    public int Open { get; private set; }

    public int MostOpen { get; private set; }

    public Func<string, Task> BeforeWrite { get; set; } = async _ => await Task.Yield();

    public override IUpload Create(string path, CancellationToken cancel)
    {
        Count(1);
        return new Upload(this, path, base.Create(path, cancel));
    }

    private void Count(int change)
    {
        lock (_counting)
            MostOpen = Math.Max(MostOpen, Open += change);
    }

    private sealed class Upload(WatchedStore store, string path, IUpload file) : IUpload
    {
        public async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes)
        {
            await store.BeforeWrite(path);
            await file.WriteAsync(bytes);
        }

        public Task CompleteAsync() => file.CompleteAsync();

        public ValueTask DisposeAsync()
        {
            store.Count(-1);
            return file.DisposeAsync();
        }
    }
}
