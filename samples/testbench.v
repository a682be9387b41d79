// Plays a memh stream of s16 codes as a design would get it, and prints every sample: the analog codes, then
// the logic word.
//
//     paneldrive pattern bars -p acx306ak -o bars.memh
//     iverilog -Ptestbench.ANALOG=4 -Ptestbench.SAMPLES=200025 -o testbench samples/testbench.v
//     vvp testbench +stream=bars.memh
//
// ANALOG and SAMPLES are in the stream's description. The comment at the top of the stream names every bit.
module testbench;
    parameter ANALOG = 4;
    parameter SAMPLES = 1;

    reg [16 * ANALOG + 15:0] memory[0:SAMPLES - 1];
    reg [16 * ANALOG + 15:0] sample;
    reg [8 * 256 - 1:0] path;
    integer n, channel;

    initial begin
        if (!$value$plusargs("stream=%s", path)) $fatal(1, "name the stream with +stream=FILE");
        $readmemh(path, memory);
        for (n = 0; n < SAMPLES; n = n + 1) begin
            sample = memory[n];
            for (channel = 0; channel < ANALOG; channel = channel + 1) $write("%0d ", $signed(sample[16 * channel+:16]));
            $display("%0d", sample[16 * ANALOG+:16]);
            #1;
        end
    end
endmodule
