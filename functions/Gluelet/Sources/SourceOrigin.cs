using Gluelet.Catalogs;

namespace Gluelet.Sources;

/// <summary>Where a source's rows lie, as far as the job's text tells.</summary>
/// <param name="Folders">Its objects lie in or below these.</param>
internal sealed record SourceOrigin(IReadOnlyList<string> Folders)
{
    public TableName? Table { get; init; }

    /// <summary>Where <see cref="Table"/> is looked up.</summary>
    public CatalogKind Catalog { get; init; }
}
