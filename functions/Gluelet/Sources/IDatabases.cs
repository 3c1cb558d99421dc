using Gluelet.Options;
using Gluelet.Tables;

namespace Gluelet.Sources;

/// <inheritdoc/>
internal interface IDatabases : IDatabaseTargets
{
    /// <inheritdoc cref="IDatabaseTargets.ParseTarget"/>
    ISource ParseSource(string type, OptionSet connection, string baseFolder);
}
