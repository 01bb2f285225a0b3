# The life of the manual's server. The second boot looks at what the power cut has left.
. ./common.sh

logged() { journalctl --boot --unit shop-deploy --output cat | grep "$1" > /dev/null; }
main_process() { systemctl show --property MainPID --value "$1"; }

# Releases a version, and waits for the follower's word on it, which has to match a pattern.
follow() {
  local cursor word
  cursor=$(journalctl --lines 1 --show-cursor | sed -n 's/^-- cursor: //p')
  release "$1"
  word=$(timeout 1800 grep --max-count 1 -E '^\S+Z (deployed|failed|refused):' < <(exec journalctl --follow --no-tail --after-cursor "$cursor" --unit shop-deploy --output cat))
  echo "$word"
  grep -q "$2" <<< "$word"
}

if [ -f lived ]; then
  await_start
  await gitemit status /srv/shop
  expect "$(page)" '1.0.0 guest'
  await logged 'held: Shop 1.3.0'
  ok 'after a power cut the rollback stands, the release is valid, and the user is still signed in'

  touch /srv/shop/current/nohup.out
  systemctl restart shop
  expect "$(visit http://127.0.0.1/health)" Degraded
  ok 'a stray file takes no working server out of use'
  cut_power
fi

# An unusual umask must not leave anything that the two users cannot read.
(umask 077; set_up --check-timeout 900 --follow 3)
echo GITEMIT_TOKEN=only-for-the-follower >> /etc/gitemit/shop/deploy.env
systemctl restart shop-deploy
put_nginx_in_front
follow 1.0.0 'deployed: Deployed Shop 1.0.0'
sign_in
expect "$(page)" '1.0.0 guest'
ok 'one command has set the server up, and the first release runs'

# Starting a program is slow here, so the shell makes these requests itself. Each line is the body of an answer, or else its status.
load() {
  local cookie line answer
  trap - EXIT
  cookie=$(awk '/AspNetCore/ { print $6 "=" $7 }' cookies)
  mkfifo "pause$1"
  until [ -f stop ]; do
    answer='no answer'
    if exec 3<> /dev/tcp/127.0.0.1/80; then
      printf 'GET / HTTP/1.0\r\nHost: shop.example\r\nCookie: %s\r\n\r\n' "$cookie" >&3
      read -r answer <&3 || answer='no answer'
      while [[ $answer == 'HTTP/1.1 200 '* ]]; do
        read -r line <&3 || answer=$line
      done
    fi
    echo "$answer"
    read -rt 0.5 <> "pause$1" || true
  done >> answers
}
load 1 &
loads=$!
load 2 &
loads+=" $!"

follow 1.1.0 'deployed: Deployed Shop 1.1.0'
expect "$(page)" '1.1.0 guest'
grep -q 20260102000000_Notes /srv/shop/shared/data/shop.db*
ok 'a good release has migrated the database, and gone live'

live=$(main_process shop)

# The later versions add no migration, and the bundle is the slowest thing to emulate.
sed -i 's|--before ./efbundle|--before true|' manual/setup
set_up --check-timeout 900 > /dev/null
began=$SECONDS
follow 1.2.0 'failed: GITEMIT604.*ended with exit code.*The shop is out of order'

# The unhealthy release will use up its whole time, so setup runs again and cuts that to twice what the crash took here.
set_up --check-timeout $(((SECONDS - began) * 2 + 10)) | grep ^write > rewritten
expect "$(cat rewritten)" 'write /srv/shop/gitemit.json'
follow 1.3.0 'failed: GITEMIT604.*was not healthy.*503'
expect "$(main_process shop)" "$live"
expect "$(pgrep --count --uid shop dotnet)" 1
gitemit status /srv/shop | grep '^last failure: .*Shop 1.3.0'
ok 'a crashing and an unhealthy release failed their trials, setup ran again, and the live app noticed none of it'

bash -e manual/rollback
expect "$(page)" '1.0.0 guest'
touch stop
wait $loads
sort answers | uniq -c
expect "$(sort -u answers | xargs)" '1.0.0 guest 1.1.0 guest'
ok "a rollback by hand; none of $(wc -l < answers) requests failed, and nobody was signed out"

expect "$(cut -d' ' -f1,2 /srv/shop/shared/data/starts | xargs)" '1.0.0 trial 1.0.0 live 1.1.0 trial 1.1.0 live 1.2.0 trial 1.3.0 trial 1.0.0 live'
expect "$(cut -d' ' -f3- /srv/shop/shared/data/starts | sort -u)" 'shop changes=False secrets=False'
expect "$(sudo -l -U shop-deploy | tail -1 | xargs)" '(root) NOPASSWD: /usr/bin/systemctl restart shop.service'
expect "$(stat -c '%U %a' /run/gitemit/shop.sock)" 'shop-deploy 600'
ok 'the app ran as its own user, also on trial, could not change its release, and saw no secret of the deploy'

# A worker with no socket and no source, whose root and arguments have all that a unit could misread.
odd='/srv/odd %n; one'
text='%h $HOME ${X} \n "q" ; é'
mkdir worker
printf '#!/bin/sh\nprintf %%s "$1" > out/seen\nexec sleep 9999\n' > worker/run
chmod +x worker/run
gitemit emit worker --repo worker.git > /dev/null
gitemit setup "$odd" --run "./run '$text'" --shared out/ > /dev/null
(umask 077; gitemit deploy worker.git "$odd")
await test -s "$odd/shared/out/seen"
expect "$(cat "$odd/shared/out/seen")" "$text"
expect "$(page)" '1.0.0 guest'
ok 'a second app shares the machine, and its text stayed text'

. over-ssh.sh
touch worker/by-ssh
gitemit emit worker --repo worker.git > /dev/null
over_ssh worker.git "$odd" odd--n--one-deploy
ok 'a release went live over ssh, its migration ran as the app, and it was rolled back'

on_trial() { pgrep --uid odd--n--one --full 'sleep 777' > /dev/null; }
trial_is_gone() { ! on_trial; }
touch worker/more
gitemit emit worker --repo worker.git > /dev/null
gitemit deploy worker.git "$odd" --try 'setsid sleep 7770 & sleep 7771' --check-timeout 900 &
await on_trial
kill -KILL $!
await trial_is_gone
ok 'a killed deploy took its trial with it'

touch lived
sync lived cookies .
cut_power
