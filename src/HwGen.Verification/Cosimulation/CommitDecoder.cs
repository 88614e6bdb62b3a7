using HwGen.Hardware;
using HwGen.Model;
using HwGen.Spec;

namespace HwGen.Verification;

/// <summary>Turns the bits of a programmable engine's commit into the terms of the table whose image it runs.</summary>
internal sealed class CommitDecoder
{
    private readonly ObservedRow _seen;
    private readonly List<State> _states;
    private readonly (Trigger? Trigger, FieldDecoder? Fields)[] _triggers;
    private readonly BitField _fails,
        _empties,
        _trigger,
        _cause,
        _sender,
        _causeLine,
        _line,
        _state,
        _nextState,
        _congested;
    private readonly FieldDecoder _lineFields,
        _transactionFields,
        _controllerFields;

    public CommitDecoder(EngineShapes shapes, Machine machine)
    {
        var table = machine.Table;
        BitField Of(params string[] path) => BitField.Of(shapes.Fired, path);
        (_seen, _states, _triggers) = (
            new(machine.System.Protocol, table),
            table.States,
            new (Trigger?, FieldDecoder?)[machine.Sizes.Triggers]
        );
        (_fails, _empties, _trigger, _line, _state, _nextState) = (
            Of("fails"),
            Of("empties"),
            Of("trigger"),
            Of("line"),
            Of("state"),
            Of("next_state")
        );
        (_cause, _sender, _causeLine, _congested) = (Of("cause", "trigger"), Of("cause", "sender"), Of("cause", "line"), Of("congested"));
        foreach (var trigger in table.Triggers)
        {
            _triggers[Machine.NumberOf(trigger)] = (
                trigger,
                trigger is Message { Class: var carrier }
                    ? new(carrier.Fields, field => Of("cause", "message").Within(machine.PlaceOf(field, carrier)))
                    : null
            );
        }

        FieldDecoder Next(Fields fields) =>
            new(fields.All, field => Of("next", EngineShapes.NameOf(machine.PlaceOf(field).Register)).Within(machine.PlaceOf(field)));
        (_lineFields, _transactionFields, _controllerFields) = (
            Next(table.LineFields),
            Next(table.TransactionFields),
            Next(table.ControllerFields)
        );
    }

    public ObservedRow Decode(ReadOnlySpan<uint> words)
    {
        (_seen.IsCommit, _seen.IsDrained, _seen.IsCongested) = (
            _fails.Number(words) == 0,
            _empties.Number(words) == 1,
            _congested.Number(words) == 1
        );
        (_seen.Sender, _seen.Line, _seen.CauseLine) = (_sender.Number(words), _line.Number(words), _causeLine.Number(words));
        (_seen.State, _seen.NextState) = (RowDecoder.At(_states, _state.Number(words)), RowDecoder.At(_states, _nextState.Number(words)));
        var (cause, fields) = _triggers[_cause.Number(words)];
        (_seen.Trigger, _seen.Cause) = (_triggers[_trigger.Number(words)].Trigger, cause);
        Array.Clear(_seen.MessageFields);
        fields?.Decode(words, _seen.MessageFields);
        _lineFields.Decode(words, _seen.LineFields);
        _transactionFields.Decode(words, _seen.TransactionFields);
        _controllerFields.Decode(words, _seen.ControllerFields);
        return _seen;
    }
}
