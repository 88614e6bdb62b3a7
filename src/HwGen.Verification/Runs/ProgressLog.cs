namespace HwGen.Verification;

/// <summary>Says now and then how far a long job has got. A kernel has no total, since its requests follow from the responses.</summary>
internal sealed class ProgressLog(Action<string> log, long? total, string unit)
{
    private const int MillisecondsBetweenReports = 10_000;

    private long _lastReport = Environment.TickCount64;

    public void Report(long done)
    {
        if (Environment.TickCount64 - _lastReport < MillisecondsBetweenReports)
            return;
        _lastReport = Environment.TickCount64;
        log(total is null ? $"{done:N0} {unit}" : $"{done:N0} of {total:N0} {unit}");
    }
}
