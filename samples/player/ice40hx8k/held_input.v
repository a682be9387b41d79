// Samples a pin that may change at the very moment of the clock's edge, as the FT232H's outputs may.
//
// The clock takes 2.4 ns longer than a pin to reach the flip-flop of an I/O cell, which would therefore see the next
// value. Here the pin passes four look-up tables first. bus_budget.py measures their delay after routing.
`default_nettype none

module held_input (
    input  wire clk,
    input  wire pin,
    output reg  level
);
    localparam TABLES = 4;
    localparam [15:0] PASS_I0 = 16'hAAAA;

    wire [TABLES:0] delayed /* verilator split_var */;
    assign delayed[0] = pin;

    genvar k;
    generate
        for (k = 0; k < TABLES; k = k + 1) begin : tables
            (* keep *) SB_LUT4 #(.LUT_INIT(PASS_I0)) delay (
                .I0(delayed[k]), .I1(1'b0), .I2(1'b0), .I3(1'b0), .O(delayed[k+1]));
        end
    endgenerate

    always @(posedge clk) level <= delayed[TABLES];
endmodule

`default_nettype wire
