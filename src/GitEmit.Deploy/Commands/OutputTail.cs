using System.Text;
using GitEmit.Objects;

namespace GitEmit.Deploy.Commands;

/// <summary>The last lines of a command's output, for an error's message.</summary>
internal sealed class OutputTail
{
    private const int MostCharacters = 8000;
    private const int MostLines = 30;

    private readonly StringBuilder _text = new();

    public void Add(string text)
    {
        lock (_text)
        {
            _text.Append(text);
            _text.Remove(0, Math.Max(0, _text.Length - MostCharacters));
        }
    }

    /// <summary>A heading and the lines, indented, with nothing in them that a terminal would act on.</summary>
    public override string ToString()
    {
        string[] lines;
        lock (_text)
        {
            lines = _text.ToString().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        }

        if (lines.Length == 0)
        {
            return "It printed nothing.";
        }

        return "Its last output:" + string.Concat(lines.TakeLast(MostLines).Select(line => "\n  " + GitText.Printable(line.Replace('\t', ' '))));
    }
}
