// Models of the iCE40's cells, as far as the board top uses them, for Verilator and its linter.
// The PLL passes its input on, so the testbench gives it 48 MHz; `./run player` checks the real dividers.
`default_nettype none
/* verilator lint_off DECLFILENAME */
/* verilator lint_off UNUSED */
/* verilator lint_off UNDRIVEN */

module SB_PLL40_CORE #(
    parameter FEEDBACK_PATH = "", DIVR = 0, DIVF = 0, DIVQ = 0, FILTER_RANGE = 0
) (
    input  wire REFERENCECLK, RESETB, BYPASS,
    output wire PLLOUTGLOBAL,
    output reg  LOCK = 1'b0
);
    assign PLLOUTGLOBAL = REFERENCECLK;
    always @(posedge REFERENCECLK) LOCK <= RESETB;
endmodule

module SB_GB_IO #(parameter PIN_TYPE = 0) (
    input  wire PACKAGE_PIN,
    output wire GLOBAL_BUFFER_OUTPUT
);
    assign GLOBAL_BUFFER_OUTPUT = PACKAGE_PIN;
endmodule

module SB_LUT4 #(parameter [15:0] LUT_INIT = 0) (
    input  wire I0, I1, I2, I3,
    output wire O
);
    assign O = LUT_INIT[{I3, I2, I1, I0}];
endmodule

// Only a registered and inverted output, and a plain input whose output can be switched off.
module SB_IO #(parameter [5:0] PIN_TYPE = 0) (
    inout  wire PACKAGE_PIN,
    input  wire OUTPUT_CLK, OUTPUT_ENABLE, D_OUT_0,
    output wire D_IN_0
);
    generate
        if (PIN_TYPE == 6'b0111_01) begin : registered_inverted_output
            reg held = 1'b0;
            always @(posedge OUTPUT_CLK) held <= D_OUT_0;
            assign PACKAGE_PIN = !held;
        end else if (PIN_TYPE == 6'b1010_01) begin : tristate_with_input
            assign PACKAGE_PIN = OUTPUT_ENABLE ? D_OUT_0 : 1'bz;
            assign D_IN_0 = PACKAGE_PIN;
        end
    endgenerate
endmodule

`default_nettype wire
