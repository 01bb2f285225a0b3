using GitEmit.Objects;

namespace GitEmit.Deploy.Runs;

/// <summary>Which of a follower's events are worth a person's attention: each once, however many polls or attempts it lasts.</summary>
internal sealed class Alarms
{
    /// <summary>How many polls in a row have to fail before that is an outage, and no restart of the host.</summary>
    private const int PollsToOutage = 3;

    private readonly HashSet<(ObjectId Tip, ErrorCode? Code)> _failures = [];
    private int _failedPolls;

    /// <param name="item">Each event, also one that is the same as the last.</param>
    /// <param name="tip">Where the ref was last seen.</param>
    public bool IsNews(FollowEvent item, ObjectId tip)
    {
        switch (item.Kind)
        {
            case FollowEventKind.Unreachable:
                return ++_failedPolls == PollsToOutage;
            case FollowEventKind.Reachable:
                bool wasOutage = _failedPolls >= PollsToOutage;
                _failedPolls = 0;
                return wasOutage;
            case FollowEventKind.Failed or FollowEventKind.Refused:
                return _failures.Add((tip, item.Diagnostic?.Code));
            case FollowEventKind.Deployed:
                _failures.Clear();
                return true;
            default:
                return item.Kind == FollowEventKind.Drifted;
        }
    }
}
