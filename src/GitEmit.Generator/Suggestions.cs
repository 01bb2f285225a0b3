namespace GitEmit.Generator;

/// <summary>Guesses what a wrong path was meant to be.</summary>
internal static class Suggestions
{
    /// <summary>The file that was most likely meant: the same one in a deeper folder, or a few typing errors away. Null if none is near.</summary>
    public static string? Nearest(string path, IEnumerable<string> files)
    {
        string wanted = path.ToUpperInvariant();
        string name = wanted.Substring(wanted.LastIndexOf('/') + 1);
        int least = 3 + (name.Length / 8);
        string? nearest = null, namesake = null;
        foreach (string file in files)
        {
            string candidate = "/" + file.ToUpperInvariant();
            int cost = Cost("/" + wanted, candidate, least);
            if (cost < least)
            {
                (least, nearest) = (cost, file);
            }
            else if (candidate.EndsWith("/" + name, StringComparison.Ordinal))
            {
                namesake ??= file;
            }
        }

        return nearest ?? namesake;
    }

    /// <summary>Folders that were left out in front count as one error, whatever their length.</summary>
    private static int Cost(string wanted, string candidate, int limit)
    {
        int cost = Distance(wanted, candidate, limit);
        for (int slash = candidate.IndexOf('/', 1); slash > 0; slash = candidate.IndexOf('/', slash + 1))
        {
            cost = Math.Min(cost, 1 + Distance(wanted, candidate.Substring(slash), limit));
        }

        return cost;
    }

    /// <summary>Levenshtein's distance; any number from the limit up once it is known to reach that.</summary>
    private static int Distance(string left, string right, int limit)
    {
        if (Math.Abs(left.Length - right.Length) >= limit)
        {
            return limit;
        }

        int[] row = [.. Enumerable.Range(0, right.Length + 1)];
        for (int i = 0; i < left.Length; i++)
        {
            int diagonal = row[0];
            int lowest = row[0] = i + 1;
            for (int j = 1; j < row.Length; j++)
            {
                int replaced = diagonal + (left[i] == right[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replaced, 1 + Math.Min(row[j], row[j - 1]));
                lowest = Math.Min(lowest, row[j]);
            }

            if (lowest >= limit)
            {
                return limit;
            }
        }

        return row[right.Length];
    }
}
