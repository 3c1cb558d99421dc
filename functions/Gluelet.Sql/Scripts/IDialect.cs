using Gluelet.Sql.Native;
using Gluelet.Sql.Tokens;

namespace Gluelet.Sql.Scripts;

internal interface IDialect
{
    List<List<SqlToken>> Split(string script);

    /// <summary>Gives what runs the statement, or carries it out at once and gives null.</summary>
    Func<QueryRows>? Prepare(List<SqlToken> statement);
}
