using HwGen.Hdl;
using HwGen.Spec;

namespace HwGen.Hardware;

/// <summary>A processor's ports on the top module: a native pair of streams, or a bus and the taps on the native port behind it.</summary>
internal sealed record ProcessorSide((ReadyValid Requests, ReadyValid Responses)? Native, (IBusPort Port, Tap Request, Tap Response)? Bus);

// How the top module meets processors, memory and I/O devices.
internal sealed partial class SystemCircuit
{
    private readonly List<Instance<AddressWindow>> _windows = [],
        _lockWindows = [];
    private readonly List<string> _axiInterfaces = [];

    /// <summary>The bus of the I/O port is classic Wishbone among Wishbone processors, and otherwise AXI4-Lite.</summary>
    public ProcessorBus IoBus => Shapes.System.Ports.IsWishbone ? ProcessorBus.Wishbone : ProcessorBus.Axi4Lite;

    private void ConnectProcessor(ReadyValid requests, ReadyValid responses)
    {
        var (ports, name) = (Shapes.System.Ports, $"p{Processors.Count}");
        void AddWindow(List<Instance<AddressWindow>> alike, string kind, string target, uint first, int bytes)
        {
            var window = Instantiate(
                $"{name}_{kind}",
                alike.FirstOrDefault()?.Circuit ?? new AddressWindow(Shapes, kind, target, first, bytes)
            );
            window[part => part.InnerRequests].Feed(requests);
            responses.Feed(window[part => part.InnerResponses]);
            (requests, responses) = (window[part => part.Requests], window[part => part.Responses]);
            alike.Add(window);
        }

        if (Shapes.System.Migrates)
            (requests, responses) = Translate(name, requests, responses);
        if (ports.IoSize > 0)
            AddWindow(_windows, "io", "the I/O port", ports.IoBase, ports.IoSize);
        if (ports.Locks > 0)
        {
            AddWindow(
                _lockWindows,
                "lock",
                "the locks",
                PortDescription.LockAddress,
                PortDescription.MostLocks * PortDescription.LockStride
            );
        }

        if (ports.Processor == ProcessorBus.Native)
        {
            var native = (Requests: InputStream($"{name}_req", Shapes.Request), Responses: OutputStream($"{name}_rsp", Shapes.Response));
            native.Requests.Feed(requests);
            responses.Feed(native.Responses);
            Processors.Add(new(native, null));
            return;
        }

        var bridge = Instantiate($"{name}_bridge", BusBridge.Subordinate(Shapes, ports.Processor));
        var register = Instantiate($"{name}_atomics", new AtomicRegister(Shapes));
        bridge[part => part.Transfers].Feed(register[part => part.Transfers]);
        register[part => part.Responses].Feed(bridge[part => part.Responses]);
        responses.Feed(register[part => part.InnerResponses]);
        var made = register[part => part.InnerRequests];

        // A range unit's ready depends on the request, and a bus's may not.
        if (Shapes.System.Front.Primitives)
        {
            var queue = Instantiate($"{name}_requests", new Fifo(Shapes.Request, 2, "request_queue"));
            made.Feed(queue[part => part.In]);
            made = queue[part => part.Out];
        }

        made.Feed(requests);
        Tap Watch(TapKind kind, ReadyValid stream) =>
            Tap.Create(this, new(kind), $"{name}_{Section.Format(kind)}", stream.Moves, stream.Payload);
        Processors.Add(
            new(
                null,
                (
                    Bring(bridge.Circuit.Bus.Of(bridge), name, isManager: false),
                    Watch(TapKind.Request, made),
                    Watch(TapKind.Response, register[part => part.InnerResponses])
                )
            )
        );
    }

    /// <summary>Returns the I/O port, if there is one.</summary>
    private IBusPort? ConnectWindows()
    {
        if (Shapes.System.Ports.Locks > 0)
            ConnectLocks();
        return Shapes.System.Ports.IoSize > 0 ? ConnectIo() : null;
    }

    private IBusPort ConnectIo()
    {
        var manager = Instantiate("io_bridge", BusBridge.Manager(Shapes, IoBus, stalls: false));
        var (transfers, responses, isTaken) = (
            manager[part => part.Transfers],
            manager[part => part.Responses],
            Register("io_taken", 1, reset: 0)
        );
        var owner = Turn.Take(
            this,
            "io_owner",
            Let("io_wanted", Value.Concat(_windows.Select(window => window[part => part.Wants]))),
            responses.Valid
        );
        transfers.Offer(owner.AnyBit() & !isTaken, Logic.OneHotSelect(owner, _windows.ConvertAll(window => window[part => part.Transfer])));
        isTaken.Assign((isTaken | transfers.Moves) & !responses.Valid);
        responses.Ready.Assign(true);
        foreach (var (number, window) in _windows.Index())
        {
            (window[part => part.Result.Valid], window[part => part.Result.Response]).Assign(
                owner[number] & responses.Valid,
                responses.Payload
            );
        }

        return Bring(manager.Circuit.Bus.Of(manager), "io", isManager: true);
    }

    private void ConnectLocks()
    {
        var locks = Instantiate("locks", new LockQueues(Shapes));
        foreach (var (window, party) in _lockWindows.Zip(locks.Circuit.Parties))
        {
            (locks[party.Wants], locks[party.Transfer]).Assign(window[part => part.Wants], window[part => part.Transfer]);
            (window[part => part.Result.Valid], window[part => part.Result.Response]).Assign(
                locks[party.IsDone],
                Shapes.Response.Build(field => field == "error" ? locks[party.Fails] : 0)
            );
        }
    }

    private (AxiPort, Value) ConnectMemory(List<Instance<NodeCircuit>> nodes)
    {
        var manager = Instantiate("memory", new MemoryManager(Shapes));
        foreach (var (home, channel) in nodes.SelectMany(node => node.Circuit.Outsides.Select(channel => channel.Of(node))).Index())
            channel.Join(manager.Circuit.Homes[home].Of(manager));
        return (
            (AxiPort)Bring(manager.Circuit.Bus.Of(manager), "mem", isManager: true),
            Expose("memory_error", manager[part => part.Error])
        );
    }

    /// <summary>Makes a part's bus ports of this module.</summary>
    private IBusPort Bring(IBusPort inner, string prefix, bool isManager)
    {
        var outer = inner.Declare(this, $"{prefix}_{(inner is AxiPort ? "axi" : "wb")}", isManager);
        (isManager ? inner : outer).Drive(isManager ? outer : inner);
        if (inner is AxiPort)
            _axiInterfaces.Add($"{prefix}_axi");
        return outer;
    }

    /// <summary>Vivado finds an AXI interface by its names, but must be told of a clock and a reset with names of their own.</summary>
    private void NameInterfaces()
    {
        if (_axiInterfaces.Count == 0)
            return;
        Annotate(Clock, "X_INTERFACE_INFO", "xilinx.com:signal:clock:1.0 clk_i CLK");
        Annotate(Clock, "X_INTERFACE_PARAMETER", $"ASSOCIATED_BUSIF {string.Join(':', _axiInterfaces)}, ASSOCIATED_RESET rst_i");
        Annotate(Reset, "X_INTERFACE_INFO", "xilinx.com:signal:reset:1.0 rst_i RST");
        Annotate(Reset, "X_INTERFACE_PARAMETER", "POLARITY ACTIVE_HIGH");
    }
}
