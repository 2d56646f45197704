/* Runs a compiled sketch on simavr's ATmega328P, following a script on standard input.
 *
 *   volts PIN MILLIVOLTS   sets an analogue input
 *   send HEX               puts bytes on the board's serial line
 *   run MILLISECONDS       runs, then prints both motors' signed duty and, in hex, what the board sent
 */
#include <simavr/avr_adc.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PORTB = 0x25, PORTD = 0x2B, TCCR2A = 0xB0, OCR2A = 0xB3, OCR2B = 0xB4, COM2B1 = 0x20, COM2A1 = 0x80 };

static void print_byte(avr_irq_t *irq, uint32_t byte, void *unused) { printf("%02x", byte); }

static int duty(const uint8_t *memory, int timed, int compare, int port, int pwm_bit, int direction_bit) {
    int size = memory[TCCR2A] & timed ? memory[compare] : 255 * (memory[port] >> pwm_bit & 1);
    return memory[port] >> direction_bit & 1 ? -size : size;
}

int main(int count, char **words) {
    static elf_firmware_t firmware;
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    uint32_t flags = 0;
    char word[16], hex[1024];
    unsigned first, second;

    if (elf_read_firmware(words[1], &firmware)) return 1;
    avr_init(avr);
    firmware.frequency = 16000000;
    firmware.vcc = firmware.avcc = firmware.aref = 5000;
    avr_load_firmware(avr, &firmware);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), print_byte, NULL);

    while (scanf("%15s", word) == 1) {
        if (!strcmp(word, "volts") && scanf("%u %u", &first, &second) == 2) {
            avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, first), second);
        } else if (!strcmp(word, "send") && scanf("%1023s", hex) == 1) {
            for (char *at = hex; *at && sscanf(at, "%2x", &first) == 1; at += 2)
                avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), first);
        } else if (!strcmp(word, "run") && scanf("%u", &first) == 1) {
            avr_cycle_count_t end = avr->cycle + (avr_cycle_count_t)first * (avr->frequency / 1000);
            printf("ran,");
            while (avr->cycle < end)
                if (avr_run(avr) >= cpu_Done) return 1;
            printf(",%d,%d\n", duty(avr->data, COM2B1, OCR2B, PORTD, 3, 2),
                   duty(avr->data, COM2A1, OCR2A, PORTB, 3, 4));
        } else {
            return 1;
        }
    }
    return 0;
}
