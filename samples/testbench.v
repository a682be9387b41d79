// Plays a memh stream of s16 codes as a design would get it. It puts each sample on wires with the names of the
// panel's pins, and prints it: the analog codes, then the logic word. With +dump it writes those pins to a VCD.
//
//     paneldrive pattern bars -p acx306ak -o bars.memh
//     iverilog -Ptestbench.ANALOG=4 -Ptestbench.SAMPLES=200025 -o testbench samples/testbench.v
//     vvp testbench +stream=bars.memh +dump=bars.vcd > samples.txt
//     paneldrive check bars.vcd -p acx306ak -m ntsc
//
// The parameters are in the stream's description; the defaults are for the ACX306AK in ntsc. The names are for
// a stream with all of a panel's pins. The comment at the top of a stream names every bit of it.
`timescale 1ns / 1ps
module testbench;
    parameter ANALOG = 4;  // the number of analog pins
    parameter SAMPLES = 1;
    parameter real SAMPLE_RATE_HZ = 5994755;
    parameter real VOLTS_AT_ZERO = 6.0;
    parameter real VOLTS_PER_CODE = 0.0001373332;

    reg [16 * ANALOG + 15:0] memory[0:SAMPLES - 1];
    reg [16 * ANALOG + 15:0] sample;

    function real volts(input signed [15:0] code);
        volts = VOLTS_AT_ZERO + VOLTS_PER_CODE * code;
    endfunction

    // Connect your design to these, as in pins.HST. The analog pins are in volts.
    /* verilator lint_off UNUSED */
    wire [15:0] logic_word = sample[16 * ANALOG+:16];
    generate
        if (ANALOG == 7) begin : pins  // LCX026ALE
            wire HST, HCK1, HCK2, VST, VCK, RGT, ENB, PCG, BLK, DWN, MODE1, MODE2, MODE3;
            real SIG1, SIG2, SIG3, SIG4, SIG5, SIG6, PSIG;
            assign {MODE3, MODE2, MODE1, DWN, BLK, PCG, ENB, RGT, VCK, VST, HCK2, HCK1, HST} = logic_word[12:0];
            always @* begin
                SIG1 = volts(sample[0+:16]);
                SIG2 = volts(sample[16+:16]);
                SIG3 = volts(sample[32+:16]);
                SIG4 = volts(sample[48+:16]);
                SIG5 = volts(sample[64+:16]);
                SIG6 = volts(sample[80+:16]);
                PSIG = volts(sample[96+:16]);
            end
        end else if (ANALOG == 4) begin : pins  // ACX302AK and ACX306AK
            wire HST, HCK1, HCK2, VST, VCK, RGT, EN, WIDE, DWN;
            real RED, GREEN, BLUE, PSIG;
            assign {DWN, WIDE, EN, RGT, VCK, VST, HCK2, HCK1, HST} = logic_word[8:0];
            always @* begin
                RED = volts(sample[0+:16]);
                GREEN = volts(sample[16+:16]);
                BLUE = volts(sample[32+:16]);
                PSIG = volts(sample[48+:16]);
            end
        end else if (ANALOG == 3) begin : pins  // LCX027AKB
            wire HST, HCK1, HCK2, VST, VCK, RGT, EN, CLR, BLK;
            real RED, GREEN, BLUE;
            assign {BLK, CLR, EN, RGT, VCK, VST, HCK2, HCK1, HST} = logic_word[8:0];
            always @* begin
                RED = volts(sample[0+:16]);
                GREEN = volts(sample[16+:16]);
                BLUE = volts(sample[32+:16]);
            end
        end else begin : pins  // some other choice of pins
            wire [15:0] word = logic_word;
        end
    endgenerate
    /* verilator lint_on UNUSED */

    reg [8 * 256 - 1:0] path;
    integer n, channel;

    initial begin
        if (!$value$plusargs("stream=%s", path)) $fatal(1, "name the stream with +stream=FILE");
        $readmemh(path, memory);
        if ($value$plusargs("dump=%s", path)) begin
            $dumpfile(path);
            $dumpvars(1, pins);
        end
        for (n = 0; n < SAMPLES; n = n + 1) begin
            sample = memory[n];
            for (channel = 0; channel < ANALOG; channel = channel + 1) $write("%0d ", $signed(sample[16 * channel+:16]));
            $display("%0d", sample[16 * ANALOG+:16]);
            // Each time comes from the sample's number, so that rounding does not add up.
            #((n + 1) * 1e9 / SAMPLE_RATE_HZ - $realtime);
        end
    end
endmodule
