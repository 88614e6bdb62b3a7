using System.Text;
using CliWrap;

namespace HwGen.Toolchain;

/// <summary>A running program that is asked and answers in lines, synchronously. It must end when its input does.</summary>
internal sealed class Conversation : IDisposable
{
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(5);

    private readonly TaskCompletionSource _hangUp = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationTokenSource _kill = new();
    private readonly StringBuilder _errors = new();
    private readonly Task _process;
    private readonly StreamWriter _input;
    private readonly StreamReader _output;
    private string _lastLine = "";

    public Conversation(Executable executable, string folder)
    {
        // CliWrap lends out its pipes only for the length of a callback, so the callbacks wait for the end.
        TaskCompletionSource<Stream> input = new(),
            output = new();
        var command = Cli.Wrap(executable.Program)
            .WithArguments(executable.Arguments)
            .WithWorkingDirectory(folder)
            .WithValidation(CommandResultValidation.None)
            .WithStandardErrorPipe(PipeTarget.ToStringBuilder(_errors))
            .WithStandardInputPipe(
                PipeSource.Create(
                    (pipe, _) =>
                    {
                        input.SetResult(pipe);
                        return _hangUp.Task;
                    }
                )
            )
            .WithStandardOutputPipe(
                PipeTarget.Create(
                    async (pipe, cancellation) =>
                    {
                        output.SetResult(pipe);
                        await _hangUp.Task;
                        await pipe.CopyToAsync(Stream.Null, cancellation);
                    }
                )
            );
        _process = Task.Run(async () => await command.ExecuteAsync(_kill.Token));
        if (Task.WaitAny(_process, Task.WhenAll(input.Task, output.Task)) == 0)
            throw new ToolException($"{executable.Program} could not be started: {_process.Exception?.InnerException?.Message}");
        (_input, _output) = (new(input.Task.Result) { NewLine = "\n" }, new(output.Task.Result));
    }

    /// <summary>What the program said last, to explain its end.</summary>
    public string LastWords => $"{_lastLine}\n{_errors}";

    /// <summary>The line may wait in a buffer until the next <see cref="Hear"/>.</summary>
    public void Say(string line) => UnlessEnded(() => _input.WriteLine(line));

    /// <summary>Null once the program has ended.</summary>
    public string? Hear()
    {
        UnlessEnded(_input.Flush);
        _kill.CancelAfter(LongestSilence);
        var line = _output.ReadLine();
        _kill.CancelAfter(Timeout.InfiniteTimeSpan);
        _lastLine = line ?? _lastLine;
        return line;
    }

    public void Dispose()
    {
        if (_hangUp.Task.IsCompleted)
            return;
        UnlessEnded(_input.Flush);
        _hangUp.SetResult();
        _kill.CancelAfter(TimeSpan.FromSeconds(30));
        Task.WaitAny(_process);
        _kill.Dispose();
    }

    private static void UnlessEnded(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException)
        {
            // The program has ended, which the next read shows, after whatever it printed first.
        }
    }
}
