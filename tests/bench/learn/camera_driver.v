// The timing chip of a camera or a projector, for the tests of `learn`. It is written from the datasheets, and
// shares nothing with paneldrive: HCK runs freely, fields have one length, and an analyzer with a clock of its
// own samples eight pins from somewhere in a field.
//
// Times are in HCK half periods or in nanoseconds. The defaults are those of an ACX302AK in NTSC.
`timescale 1ns / 1ps
/* verilator lint_off BLKSEQ */  // a model of behaviour, not for synthesis
module camera_driver;
    parameter real HALF_NS = 166.31;  // of HCK
    parameter LINE_HALVES = 382;  // even, so that HCK has one phase on every line
    parameter FIELD_LINES = 262;
    parameter ROWS = 228;
    parameter real HST_SETUP_NS = 160, HST_HOLD_NS = 8;
    parameter real VST_SETUP_NS = 31_500, VST_HOLD_NS = 32_400;
    // From the VCK edge to the start of each pulse, and its width. Without a width, the enable pulse comes on
    // dropped lines only.
    parameter real ENABLE_AT_NS = -2480, ENABLE_NS = 5520;
    parameter real PRECHARGE_AT_NS = -1150, PRECHARGE_NS = 3050;
    parameter real HST_AT_NS = 6000;  // no earlier than this
    parameter HST_HIGH = 1, HCK_RISES = 1, VST_HIGH = 1, VCK_RISES = 1, PRECHARGE_HIGH = 1;
    parameter RGT = 1, DWN = 1;
    // Lines are dropped after DROP_A and DROP_B rows in turn; 0 drops none. VCK steps on them, or is held.
    parameter DROP_A = 0, DROP_B = 0, STEPS_ON_DROP = 0;
    parameter real FROM_NS = 3_700_000, LENGTH_NS = 21_000_000, SAMPLE_NS = 1000.0 / 24;

    localparam real LINE_NS = HALF_NS * LINE_HALVES;
    localparam real VCK_AT_NS = LINE_NS / 4;
    localparam START_LINE = 4;
    localparam EDGE_0 = 2 * $rtoi((VCK_AT_NS + HST_AT_NS + HST_SETUP_NS) / HALF_NS / 2 + 1);
    localparam real EDGE_NS = EDGE_0 * HALF_NS - HST_SETUP_NS - HST_AT_NS;  // of VCK, from the line's start

    reg clock = 1, start = 0, row_clock = 0, field_start = 0, gates_off = 0, precharging = 0;
    reg line_start = 0;
    integer halves = 0, line = 0, rows_to_drop = 0, drops = 0, row_edges = 0;
    reg dropped = 0, was_dropped = 0, steps = 0;

    always #(HALF_NS) begin
        clock = !clock;
        halves = (halves + 1) % LINE_HALVES;
        if (halves == 0) line_start = !line_start;
    end

    always @(line_start) begin
        line = (line + 1) % FIELD_LINES;
        was_dropped = dropped;
        if (line == START_LINE) begin
            row_edges = 0;
            drops = 0;
            rows_to_drop = DROP_A + 1;
        end
        dropped = DROP_A > 0 && line > START_LINE && row_edges < ROWS && rows_to_drop == 0;
        if (dropped) drops = drops + 1;
        rows_to_drop = !dropped ? rows_to_drop - 1 : drops % 2 == 1 ? DROP_B : DROP_A;
        // In blanking VCK waits for a line, if edge 0 would otherwise have the wrong direction.
        steps = line == 1 ? row_clock : STEPS_ON_DROP ? !was_dropped : !dropped;
        if (steps) row_edges = row_edges + 1;
        if (steps) row_clock <= #(EDGE_NS) !row_clock;

        start <= #(EDGE_0 * HALF_NS - HST_SETUP_NS) 1;
        start <= #((EDGE_0 + 1) * HALF_NS + HST_HOLD_NS) 0;
        precharging <= #(EDGE_NS + PRECHARGE_AT_NS) 1;
        precharging <= #(EDGE_NS + PRECHARGE_AT_NS + PRECHARGE_NS) 0;
        if (dropped || ENABLE_NS > 0) gates_off <= #(EDGE_NS + ENABLE_AT_NS) 1;
        if (!dropped) gates_off <= #(EDGE_NS + ENABLE_AT_NS + ENABLE_NS) 0;
        if (line == START_LINE - 1) begin
            field_start <= #(LINE_NS + EDGE_NS - VST_SETUP_NS) 1;
            field_start <= #(2 * LINE_NS + EDGE_NS + VST_HOLD_NS) 0;
        end
    end

    wire [7:0] pins = {DWN == 1, RGT == 1, precharging == PRECHARGE_HIGH, !gates_off, row_clock == VCK_RISES,
                       field_start == VST_HIGH, clock == HCK_RISES, start == HST_HIGH};

    // The analyzer lists each change at its next sample.
    integer file, sample, last_sample = -1;
    reg [7:0] held;
    initial begin
        file = $fopen("camera.csv", "w");
        $fdisplay(file, "Time [s],D0,D1,D2,D3,D4,D5,D6,D7");
        #(FROM_NS + LENGTH_NS) $fclose(file);
        $finish;
    end
    always @(pins) if ($realtime >= FROM_NS) begin
        sample = $rtoi(($realtime - FROM_NS) / SAMPLE_NS);
        if (last_sample >= 0 && sample != last_sample)
            $fdisplay(file, "%.9f,%b,%b,%b,%b,%b,%b,%b,%b", last_sample * SAMPLE_NS / 1e9, held[0], held[1],
                      held[2], held[3], held[4], held[5], held[6], held[7]);
        last_sample = sample;
        held = pins;
    end
endmodule
