namespace GitEmit.Deploy.Tests.Model;

/// <summary>Makes up lives, and cuts a failing one down.</summary>
internal static class Scripts
{
    /// <summary>How a release may be made, each with its chance in a hundred.</summary>
    public static readonly (string Name, int Chance)[] Traits =
    [
        ("pushed", 50), ("keep", 40), ("pages", 20), ("cname", 20), ("link", 25), ("follow-links", 15), ("mutable-logs", 50),
        ("mutable-db", 30), ("folder-for-file", 20), ("unsealed", 8), ("changed-after-seal", 6), ("other-seal-hash", 8),
    ];

    private static readonly string[] SharedChoices = ["", "", "logs/", "logs/ settings.json", "app.db", "logs/ optional.json"];
    private static readonly string[] Paths = ["app.dll", "app.db", "settings.json", "logs/today", "assets/upload.png", "lib", "optional.json"];

    public static (World World, List<Step> Steps) MakeUp(int seed)
    {
        var random = new Random(seed);
        string prefix = random.Next(3) == 0 ? "apps/web" : "";
        var world = new World(random.Next(3) == 0, random.Next(2) == 0, prefix, prefix.Length > 0 && random.Next(2) == 0, random.Next(1, 4));
        string shared = Pick(random, SharedChoices);
        List<Step> steps = [NewRelease(random, "live"), new Deploy(shared, ByFollower: false)];
        for (int count = random.Next(6, 16); steps.Count < count;)
        {
            shared = random.Next(8) == 0 ? Pick(random, SharedChoices) : shared;
            steps.AddRange(world.Signed && random.Next(3) == 0 ? AboutKeys(random, shared) : Ordinary(random, shared));
        }

        return (world, steps);
    }

    /// <summary>Drops steps, and then traits, for as long as the life still fails.</summary>
    public static async Task<List<Step>> ShrinkAsync(List<Step> steps, Func<List<Step>, Task<bool>> fails)
    {
        bool hasShrunk = true;
        while (hasShrunk)
        {
            hasShrunk = false;
            foreach (List<Step> smaller in Smaller(steps))
            {
                if (await fails(smaller))
                {
                    (steps, hasShrunk) = (smaller, true);
                    break;
                }
            }
        }

        return steps;
    }

    private static IEnumerable<List<Step>> Smaller(List<Step> steps)
    {
        for (int i = steps.Count - 1; i >= 0; i--)
        {
            yield return [.. steps[..i], .. steps[(i + 1)..]];
        }

        for (int i = 0; i < steps.Count; i++)
        {
            string[] traits = steps[i] is Release release ? release.Traits.Split(' ', StringSplitOptions.RemoveEmptyEntries) : [];
            foreach (string trait in traits)
            {
                yield return [.. steps[..i], (Release)steps[i] with { Traits = string.Join(' ', traits.Except([trait])) }, .. steps[(i + 1)..]];
            }
        }
    }

    private static Step[] Ordinary(Random random, string shared) => random.Next(21) switch
    {
        < 5 => [NewRelease(random, "live"), new Deploy(shared, random.Next(3) == 0)],
        < 7 => [NewRelease(random, "live"), new Checkout(random.Next(4) == 0)],
        < 9 => [new Deploy(shared, random.Next(4) == 0)],
        < 10 => [new Checkout(random.Next(4) == 0)],
        < 12 => [new Rollback()],
        < 16 => [new Touch(Change.Write, random.Next(3) == 0, Pick(random, Paths))],
        < 17 => [new Touch(Change.Remove, random.Next(3) == 0, Pick(random, Paths))],
        < 18 => [new Touch(Change.MakeExecutable, random.Next(3) == 0, Pick(random, Paths))],
        < 19 => [NewRelease(random, "live"), new FailingDeploy(shared)],
        _ => [new RemoveShared(Pick(random, ["logs", "settings.json", "app.db"]))],
    };

    /// <summary>After each move of the one without a key, the key holder may build on it, and the server looks.</summary>
    private static Step[] AboutKeys(Random random, string shared)
    {
        Step first = random.Next(6) switch
        {
            0 => NewRelease(random, "staging"),
            1 => new ReleaseOtherApp(),
            < 4 => new PushWithoutKey(Pick(random, ["live", "live", "staging"]), Pick(random, ["assets/evil.js", "evil.dll", "CNAME", "../evil.dll"])),
            _ => new MoveRef(Pick(random, ["refs/heads/live", "refs/heads/live", "refs/tags/live", "refs/heads/staging", "refs/tags/staging"]), random.Next(100)),
        };
        Step[] second = random.Next(6) switch
        {
            < 2 => [NewRelease(random, "live")],
            2 => [new Promote(Pick(random, ["staging", "staging", "live~1", "other"]))],
            3 => [new CommitAgain()],
            4 => [new MoveRef("refs/heads/live", -1)],
            _ => [],
        };
        return [first, .. second, random.Next(4) == 0 ? new Checkout(Clean: false) : new Deploy(shared, random.Next(2) == 0)];
    }

    private static Release NewRelease(Random random, string branch) =>
        new(branch, string.Join(' ', Traits.Where(trait => random.Next(100) < trait.Chance).Select(trait => trait.Name)));

    private static string Pick(Random random, string[] choices) => choices[random.Next(choices.Length)];
}
