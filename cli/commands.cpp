#include "command.hpp"

namespace paneldrive::cli {

std::vector<Command> all_commands() {
    return {convert_command(), pattern_command(), check_command(),   preview_command(),
            plot_command(),    learn_command(),   bringup_command(), calibrate_command(),
            send_command(),    list_command(),    info_command()};
}

}  // namespace paneldrive::cli
