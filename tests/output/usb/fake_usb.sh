# shellcheck shell=bash
# Makes `paneldrive send` load the stand-in for libusb that $fake_usb names. Source it.
test -f "${fake_usb:?}" || exit 98

paneldrive() {
    if [[ ${1-} == send ]]; then
        env --default-signal=INT LD_PRELOAD="$fake_usb" ASAN_OPTIONS="${ASAN_OPTIONS-}:verify_asan_link_order=0" \
            paneldrive "$@"
    else
        command paneldrive "$@"
    fi
}
export fake_usb
export -f paneldrive
