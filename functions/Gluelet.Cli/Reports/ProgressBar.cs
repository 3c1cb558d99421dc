using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms.Relational;
using Gluelet.Types;

namespace Gluelet.Cli.Reports;

/// <summary>
/// Draws how much of the group at hand has been read, on one line of a terminal, once a run has lasted a while.
/// </summary>
internal sealed class ProgressBar(IObjectStore store, TextWriter terminal) : StoreDecorator(store), IAsyncDisposable
{
    private const int Cells = 30;
    private const string ClearLine = "\r\e[K";

    private readonly Lock _state = new();

    /// <summary>How far each object was read. A second pass must not count twice.</summary>
    private Dictionary<string, long> _positions = [];
    private long _read;
    private long _total;
    private Timer? _timer;
    private bool _isDrawn;

    public IConverter Watch(IConverter converter)
    {
        _timer = new(_ => Draw(), null, TimeSpan.FromSeconds(1), TimeSpan.FromMilliseconds(200));
        return new WatchedConverter(converter, this);
    }

    public override async Task<Stream> OpenAsync(StoredObject source, long readAheadBytes, CancellationToken cancel) =>
        new CountedStream(await base.OpenAsync(source, readAheadBytes, cancel), position =>
            Advance(source.Path, position)
        );

    public void Draw()
    {
        lock (_state)
        {
            if (_total == 0)
                return;
            int full = (int)(Cells * Math.Min(_read, _total) / _total);
            terminal.Write(
                $"{ClearLine}[{new string('#', full)}{new string('-', Cells - full)}] {Printable.Bytes(_read)} "
                    + $"of {Printable.Bytes(_total)}{(_read >= _total ? ", writing" : "")}"
            );
            _isDrawn = true;
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (_timer is not null)
            await _timer.DisposeAsync();
        if (_isDrawn)
            terminal.Write(ClearLine);
    }

    private void Start(IReadOnlyList<Split> sources)
    {
        lock (_state)
            (_positions, _read, _total) = (
                sources.DistinctBy(source => source.Path).ToDictionary(source => source.Path, _ => 0L),
                0,
                sources.Sum(source => source.Size)
            );
    }

    private void Advance(string path, long position)
    {
        lock (_state)
        {
            if (_positions.TryGetValue(path, out long before) && position > before)
                (_positions[path], _read) = (position, _read + position - before);
        }
    }

    private sealed class WatchedConverter(IConverter inner, ProgressBar bar) : IConverter
    {
        public IConverter Relating(ChildPlan children) => new WatchedConverter(inner.Relating(children), bar);

        public Task<Conversion> ConvertAsync(
            IReadOnlyList<Split> sources,
            StructType? tableSchema,
            string stagingFolder,
            CancellationToken cancel
        )
        {
            bar.Start(sources);
            return inner.ConvertAsync(sources, tableSchema, stagingFolder, cancel);
        }
    }

    private sealed class CountedStream(Stream inner, Action<long> reached) : ReadOnlyStream
    {
        private long _position;

        public override int Read(Span<byte> buffer)
        {
            int count = inner.Read(buffer);
            reached(_position += count);
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            if (disposing)
                inner.Dispose();
            base.Dispose(disposing);
        }
    }
}
