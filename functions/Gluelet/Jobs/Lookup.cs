using Gluelet.Columns;
using Gluelet.Formats;
using Gluelet.Sources;
using Gluelet.Storage;
using Gluelet.Tables;
using Gluelet.Transforms;

namespace Gluelet.Jobs;

/// <summary>An entry of a job's <c>lookups</c>.</summary>
internal sealed record Lookup(string Name, Source Source)
{
    public ILookup In(JobEnvironment environment) => new Reader(this, environment);

    private sealed class Reader(Lookup lookup, JobEnvironment environment) : ILookup
    {
        public string Name => lookup.Name;

        public ReadResult Read(ReadRequest request, IRowSink sink)
        {
            try
            {
                ISource input = lookup.Source.Input;
                input.PrepareAsync(environment, request.Cancel).GetAwaiter().GetResult();
                IReadOnlyList<Split> objects = input.ListAsync(request.Store, request.Cancel).GetAwaiter().GetResult();

                // To join with nothing would drop rows for good, and a wrong path or a late feed looks just so.
                if (objects.Count == 0 && !input.IsTable)
                    throw new GlueletException("it holds no object to read");
                return new SourceRows(lookup.Source, objects, environment, request.Cancel).ReadOnce(sink);
            }
            catch (GlueletException fault)
            {
                throw new GlueletException(
                    $"the lookup {Printable.Excerpt(Name)} cannot be read: {fault.Message}",
                    fault
                );
            }
        }
    }
}
