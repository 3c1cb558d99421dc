using Gluelet.Columns;
using Gluelet.Formats;

namespace Gluelet.Transforms;

/// <summary>A further source of a job, which its queries and joins read whole.</summary>
internal interface ILookup
{
    string Name { get; }

    /// <summary>
    /// Reads what it holds now, and blocks. A fault is the job's, and never that of one of its objects.
    /// </summary>
    /// <param name="request">That of the job's own read, for its store and its budget.</param>
    ReadResult Read(ReadRequest request, IRowSink sink);
}
