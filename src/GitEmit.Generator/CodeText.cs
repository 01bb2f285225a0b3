using System.Text;

namespace GitEmit.Generator;

/// <summary>Indented C#, with the same line ends on every system.</summary>
internal sealed class CodeText
{
    private readonly StringBuilder _text = new();
    private int _depth;

    public void Line(string line) => _text.Append(' ', 4 * _depth).Append(line).Append('\n');

    public void Summary(string xml) => Line($"/// <summary>{xml}</summary>");

    public void Open(string declaration)
    {
        Line(declaration);
        Line("{");
        _depth++;
    }

    public void Close()
    {
        _depth--;
        Line("}");
    }

    /// <summary>Closes all that is still open.</summary>
    public string Finish()
    {
        while (_depth > 0)
        {
            Close();
        }

        return _text.ToString();
    }
}
