using HwGen.Spec;

namespace HwGen.Model;

/// <summary>The distributed arbiter, told as one machine. With open-drain lines, competitors on other chips take free slots.</summary>
internal sealed class FuturebusModel : BlockModel
{
    private readonly FuturebusArbiterDescription _arbiter;
    private readonly List<Board> _boards;
    private readonly Pin _fault,
        _remote,
        _grant,
        _elect,
        _competing,
        _lines,
        _parityError,
        _pins;
    private List<Board> _field = [];
    private Board? _master,
        _masterElect;

    /// <summary>The clocks since the competition began; null between competitions.</summary>
    private int? _age;
    private int _seen;
    private int _announced;

    public FuturebusModel(FuturebusArbiterDescription arbiter)
    {
        _arbiter = arbiter;
        var ports = arbiter.Ports;
        List<int> remoteSlots = arbiter.OpenDrain ? [.. Enumerable.Range(0, 1 << arbiter.SlotWidth).Except(arbiter.Slots)] : [];
        remoteSlots = [.. remoteSlots.Take(1).Union(remoteSlots.TakeLast(1))];
        var (request, priority) = (Input("request", ports), Input("priority", ports, arbiter.PriorityBits));
        RemoteRequest = new("remote_request", remoteSlots.Count, 1);
        _boards =
        [
            .. arbiter.Slots.Select((slot, port) => new Board(port, slot, () => request.IsSet(port), () => priority.Number(port))),
            .. remoteSlots.Select(
                (slot, i) => new Board(ports + i, slot, () => RemoteRequest.IsSet(i), () => i % (1 << arbiter.PriorityBits))
            ),
        ];
        _fault = Input("fault", 1, arbiter.HasFaultInput ? arbiter.Lines : 0);
        var pins = arbiter.OpenDrain ? 3 + arbiter.Lines : 0;
        (_remote, _pins) = (Input("remote", 1, pins), Output("pins", 1, pins));
        (_grant, _elect, _competing) = (Output("grant", ports), Output("elect", ports), Output("competing", ports));
        (_lines, _parityError) = (Output("lines", 1, arbiter.Lines), Output("parity_error", ports, arbiter.Parity ? 1 : 0));

        var several = _boards.Count > 1;
        Expect(
            ("alone", true),
            ("contest", several),
            ("elect_waits", several && arbiter.Overlap),
            ("elect_withdraws", true),
            ("deposed", ports > 2 && arbiter.Preempt),
            ("lower_slot_wins", several && (arbiter.Fair || arbiter.PriorityBits > 0)),
            ("parity_error", arbiter.HasFaultInput),
            ("other_chip_wins", remoteSlots.Count > 0)
        );
    }

    /// <summary>The requests of the competitors on other chips; no port.</summary>
    public Pin RemoteRequest { get; }

    private int AnnouncedPriority => (_announced >> (_arbiter.NumberWidth - _arbiter.PriorityBits)) % (1 << _arbiter.PriorityBits);

    protected override void Run()
    {
        _grant.Mark(_master?.Port);
        _elect.Mark(_masterElect?.Port);
        _field.ForEach(board => _competing.Mark(board.Port));

        var owner = _master?.Requests() == true ? _master : null;
        var heir = _masterElect?.Requests() == true ? _masterElect : null;
        var waiting = _boards.FindAll(board => board.Requests() && board != _master);
        var starters = waiting.FindAll(board =>
            _age is null
            && (
                heir is null
                    ? _arbiter.Overlap || owner is null
                    : _arbiter.Preempt && owner is not null && board != heir && board.Priority() > AnnouncedPriority
            )
        );
        var lines = Settle();
        int PinsOf(Func<Board?, bool> counts, int number) =>
            (starters.Exists(board => counts(board)) ? 1 : 0) | (counts(owner) ? 2 : 0) | (counts(heir) ? 4 : 0) | (number << 3);
        bool IsRemote(Board? board) => board?.Port >= _arbiter.Ports;
        _lines.SetNumber(0, lines);
        _pins.SetNumber(0, PinsOf(board => board is not null, lines));
        _remote.SetNumber(0, PinsOf(IsRemote, Driven(_field.Where(IsRemote), _seen)));

        Note("elect_withdraws", heir != _masterElect);
        Note("elect_waits", heir is not null && owner is not null);
        Note("deposed", heir is not null && starters.Count > 0);
        if (owner is null && heir is not null)
            PassTheTurn();
        (_master, _masterElect) = (owner ?? heir, owner is not null && starters.Count == 0 ? heir : null);

        if (_age is not null)
        {
            Compete(lines);
        }
        else if (starters.Count > 0)
        {
            Note(waiting.Count > 1 ? "contest" : "alone");
            (_field, _age) = (waiting, 0);
            _field.ForEach(board => board.EnteredPriority = board.Priority());
        }
    }

    private int WordOf(Board board)
    {
        var turn = _arbiter.Fair ? (board.EnteredPriority * 2) + (board.HasTurn ? 1 : 0) : board.EnteredPriority;
        var number = (turn << _arbiter.SlotWidth) + board.Slot;
        var passesLeft = _arbiter.Passes - 1 - (_age!.Value / _arbiter.ClocksPerPass);
        var part = (number >> (passesLeft * _arbiter.BitsPerPass)) % (1 << _arbiter.BitsPerPass);
        return _arbiter.Parity ? (part * 2) + 1 - (int.PopCount(part) % 2) : part;
    }

    private int Driven(IEnumerable<Board> boards, int seen) =>
        boards.Aggregate(0, (lines, board) => lines | WiredOr.Drive(WordOf(board), seen));

    /// <summary>One step, or unrolled as many as it takes for nothing to change.</summary>
    private int Settle()
    {
        var lines = Driven(_field, _seen) ^ _fault.Number();
        while (_arbiter.Form == ContentionForm.Unrolled && (Driven(_field, lines) ^ _fault.Number()) is var next && next != lines)
            lines = next;
        return lines;
    }

    private void Compete(int lines)
    {
        var passEnds = (_age + 1) % _arbiter.ClocksPerPass == 0;
        _seen = passEnds ? 0 : lines;
        var left = passEnds ? _field.FindAll(board => WordOf(board) == lines) : _field;
        var isCorrupt = passEnds && _arbiter.Parity && int.PopCount(lines) % 2 == 0;
        if (passEnds)
        {
            _announced =
                ((_announced << _arbiter.BitsPerPass) | (_arbiter.Parity ? lines / 2 : lines))
                % (1 << (_arbiter.BitsPerPass * _arbiter.Passes));
        }

        for (var port = 0; port < _arbiter.Ports; port++)
            _parityError.Set(port, isCorrupt);
        Note("parity_error", isCorrupt);
        Note("lower_slot_wins", left.Count > 0 && left.Max(board => board.Slot) < _field.Max(board => board.Slot));

        (_field, _age) = (left, _age + 1);
        if (isCorrupt || _age == _arbiter.ClocksPerCompetition)
        {
            (_masterElect, _field, _age) = (left.SingleOrDefault(), [], null);
            Note("other_chip_wins", _masterElect?.Port >= _arbiter.Ports);
        }
    }

    private void PassTheTurn()
    {
        foreach (var board in _boards.Where(board => board.Priority() == AnnouncedPriority))
            board.HasTurn = board.Slot < _announced % (1 << _arbiter.SlotWidth);
    }

    private sealed class Board(int port, int slot, Func<bool> requests, Func<int> priority)
    {
        public int Port => port;
        public int Slot => slot;
        public Func<bool> Requests => requests;
        public Func<int> Priority => priority;
        public int EnteredPriority { get; set; }
        public bool HasTurn { get; set; }
    }
}
