// A queue that carries bytes from one clock to another. Each side sees the other's address in Gray code, in which
// only one bit changes at a time, through two flip-flops. It needs no reset, and either clock may stop.
`default_nettype none

module clock_crossing (
    input  wire       write_clk,
    input  wire       write,
    input  wire [7:0] write_data,
    output reg        has_room = 1'b0,  // for 8 bytes or more

    input  wire       read_clk,
    output reg  [7:0] data,
    output reg        valid = 1'b0,
    input  wire       ready
);
    function [4:0] to_gray;
        input [4:0] binary;
        to_gray = binary ^ (binary >> 1);
    endfunction

    (* ram_style = "logic" *) reg [7:0] memory [0:31];  // the core needs every block RAM
    reg [4:0] write_address = 5'd0, write_gray = 5'd0, write_gray_crossing = 5'd0, write_gray_seen = 5'd0;
    reg [4:0] read_address = 5'd0;
    // The writer needs only the eighth of the memory that the reader is in.
    reg [2:0] read_gray = 3'd0, read_gray_crossing = 3'd0, read_gray_seen = 3'd0;

    wire [2:0] read_eighth = {read_gray_seen[2], ^read_gray_seen[2:1], ^read_gray_seen};
    wire [2:0] eighths_ahead = write_address[4:2] - read_eighth;

    always @(posedge write_clk) begin
        if (write) begin
            memory[write_address] <= write_data;
            write_address <= write_address + 5'd1;
        end
        write_gray <= to_gray(write_address);
        read_gray_crossing <= read_gray;
        read_gray_seen <= read_gray_crossing;
        has_room <= eighths_ahead < 3'd5;
    end

    wire [4:0] read_address_gray = to_gray(read_address);
    wire       available = read_address_gray != write_gray_seen;

    always @(posedge read_clk) begin
        if (ready || !valid) begin
            data <= memory[read_address];
            valid <= available;
            if (available) read_address <= read_address + 5'd1;
        end
        read_gray <= read_address_gray[4:2];
        write_gray_crossing <= write_gray;
        write_gray_seen <= write_gray_crossing;
    end
endmodule

`default_nettype wire
